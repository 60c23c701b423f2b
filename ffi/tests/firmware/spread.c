/* The deepest stack of the queue's budgeted functions: idle, light and overloaded, short, long and
 * unbounded, in extreme units, with each way of stepping, and refused. */
#include "measure.h"

#define PICK(array) (array)[draw_below(sizeof(array) / sizeof *(array))]

enum { MOST_STATES = 201, WORK = BDQ_TRANSIENT_WORK_LEN(MOST_STATES), CASES = 600 };

int main(void) {
    static const float units[] = {1, 1, 1e-25f, 1e25f}, loads[] = {0, 1e-9f, 0.5f, 1, 1.1f, 50, -1};
    static const float reneges[] = {0, 0.01f, 2}, times[] = {0, 0.01f, 1, 20, 1e9f};
    static const float tolerances[] = {1e-2f, 1e-4f, 1e-5f, 1e-9f};
    static const uint32_t servers[] = {1, 3, 40, 150}, places[] = {0, 7, 50, BDQ_UNBOUNDED};
    static float p[MOST_STATES], work[WORK];
    cost worst[4] = {{0, 0}};
    unsigned answered[4] = {0};

    for (int n = 0; n < CASES; n++) {
        float unit = PICK(units), t = PICK(times) / unit, tolerance = PICK(tolerances), p_block;
        bdq_queue_f32 queue = {.service_rate = unit, .renege_rate = PICK(reneges) * unit, .servers = PICK(servers)};
        uint32_t room = PICK(places);
        queue.capacity = room == BDQ_UNBOUNDED ? room : queue.servers + room;
        queue.arrival_rate = PICK(loads) * queue.servers * unit;
        size_t len = room == BDQ_UNBOUNDED ? 1 : queue.capacity + 1, start = draw_below(len);
        /* No count, or one that makes steps of 0.1 to 1.6 over the fastest rate. */
        float events = t * (queue.arrival_rate + queue.servers * unit + (len - 1) * queue.renege_rate);
        uint32_t steps = events > 0 && events < 300 && draw_below(3) ? 1 + events * 10 / (1 + draw_below(16)) : 0;
        bdq_metrics_f32 metrics;

        for (int call = 0; call < 4; call++) {
            volatile bdq_status status = BDQ_OK;
            for (size_t state = 0; state < len; state++) p[state] = state == start;
            if (call == 0) MEASURE(status =, bdq_queue_blocking_f32, &queue, &p_block);
            if (call == 1) MEASURE(status =, bdq_queue_steady_f32, &queue, &metrics);
            if (call == 2) MEASURE(status =, bdq_queue_rk4_f32, &queue, t, steps, p, len, work, WORK);
            if (call == 3) MEASURE(status =, bdq_queue_transient_f32, &queue, t, tolerance, p, len, work, WORK);
            keep_worst(&worst[call]);
            answered[call] += status == BDQ_OK;
        }
    }
    const char *names[] = {"bdq_queue_blocking_f32", "bdq_queue_steady_f32", "bdq_queue_rk4_f32",
                           "bdq_queue_transient_f32"};
    for (int call = 0; call < 4; call++) {
        require(answered[call] > CASES / 4 && answered[call] < CASES, names[call], "the inputs are one-sided");
        print_cost(names[call], worst[call]);
    }
    return EXIT_SUCCESS;
}
