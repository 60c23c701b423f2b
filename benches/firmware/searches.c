/* The instructions that the search with a first guess takes, on average over a spread of queues.
 * The sum of the answers shows whether two builds agree. */
#include <stdio.h>

#include "bdq.h"
#include "board.h"

enum { CASES = 200 };

int main(void) {
    static const float probabilities[] = {0.9f, 0.99f, 0.999f};
    uint64_t instructions = 0;
    double answers = 0;
    for (uint32_t i = 0; i < CASES; i++) {
        bdq_queue_f32 queue = {.service_rate = 1, .servers = 1 + i % 8, .capacity = 10 + i % 41};
        queue.arrival_rate = (float)queue.servers * (0.7f + 0.5f * (float)i / CASES);
        float wait = 0;
        uint32_t start = board_counter();
        bdq_status status = bdq_queue_wait_quantile_f32(&queue, probabilities[i % 3], &wait);
        instructions += board_instructions(start, board_counter());
        if (status != BDQ_OK) return puts(bdq_status_message(status)), 1;
        answers += wait;
    }
    printf("wait_quantile: %lu instructions; the answers sum to %.9g\n", (unsigned long)(instructions / CASES), answers);
    return 0;
}
