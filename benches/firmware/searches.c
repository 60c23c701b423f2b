/* The instructions that the searches with a first guess take, on average over a spread of queues.
 * The sum of the answers shows whether two builds agree. */
#include <stdio.h>
#include <stdlib.h>

#include "bdq.h"
#include "board.h"

enum { CASES = 200 };

typedef struct {
    const char *name;
    uint64_t instructions;
    double answers;
} tally;

static void count(tally *search, uint32_t start, bdq_status status) {
    search->instructions += board_instructions(start, board_counter());
    if (status != BDQ_OK) {
        printf("%s: %s\n", search->name, bdq_status_message(status));
        exit(1);
    }
}

int main(void) {
    tally searches[] = {{.name = "min_servers"}, {.name = "min_capacity"}, {.name = "wait_quantile"}};
    static const float bounds[] = {1e-2f, 1e-3f, 1e-4f};
    for (uint32_t i = 0; i < CASES; i++) {
        const bdq_target_f32 target = {.p_block = bounds[i % 3]};
        bdq_queue_f32 queue = {.arrival_rate = 10.0f + (float)i, .service_rate = 1, .servers = 1, .capacity = 1};
        uint32_t size = 0, start = board_counter();
        count(&searches[0], start, bdq_queue_min_servers_f32(&queue, &target, &size));
        searches[0].answers += size;

        queue.servers = 1 + i % 8;
        queue.arrival_rate = (float)queue.servers * (0.7f + 0.25f * (float)i / CASES);
        start = board_counter();
        count(&searches[1], start, bdq_queue_min_capacity_f32(&queue, &target, &size));
        searches[1].answers += size;

        float wait = 0;
        const float probability = 1 - target.p_block;
        queue.capacity = BDQ_UNBOUNDED;
        start = board_counter();
        count(&searches[2], start, bdq_queue_wait_quantile_f32(&queue, probability, &wait));
        searches[2].answers += wait;
    }
    for (size_t i = 0; i < sizeof searches / sizeof *searches; i++) {
        printf("%-14s %8lu instructions; the answers sum to %.9g\n", searches[i].name,
               (unsigned long)(searches[i].instructions / CASES), searches[i].answers);
    }
    return 0;
}
