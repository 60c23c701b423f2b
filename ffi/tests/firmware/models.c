/* The cost of dispatch and of the other models, on the cases that docs/firmware-costs.md lists. */
#include "twin.h"

enum { CAPACITY = 10 };

static void dispatch(void) {
    enum { SLOTS = 4 };
    static TWIN(bdq_backend_slot) slots[SLOTS];
    TWIN(bdq_backend) backend = {.service_rate = 30, .servers = 3, .capacity = 50};
    TWIN(bdq_dispatch) dispatch = {.deadline = 0.2, .policy = BDQ_POLICY_DEADLINE};
    size_t index;
    uint32_t in_flight;
    for (int n = 1; n < SLOTS; n++) TWIN(bdq_dispatch_add)(slots, SLOTS, &backend, &index);
    REPORT(TWIN(bdq_dispatch_add), slots, SLOTS, &backend, &index);
    REPORT(TWIN(bdq_dispatch_set), slots, SLOTS, index, &backend);
    REPORT(TWIN(bdq_dispatch_disable), slots, SLOTS, index);
    REPORT(TWIN(bdq_dispatch_enable), slots, SLOTS, index);
    for (int n = 0; n < 20; n++) TWIN(bdq_dispatch_pick)(slots, SLOTS, &dispatch, &index);
    REPORT(TWIN(bdq_dispatch_pick), slots, SLOTS, &dispatch, &index);
    REPORT(TWIN(bdq_dispatch_release), slots, SLOTS, index);
    REPORT(TWIN(bdq_dispatch_backend), slots, SLOTS, index, &backend);
    REPORT(TWIN(bdq_dispatch_in_flight), slots, SLOTS, index, &in_flight);
    while (in_flight--) TWIN(bdq_dispatch_release)(slots, SLOTS, index);
    REPORT(TWIN(bdq_dispatch_remove), slots, SLOTS, index);
    REPORT(TWIN(bdq_backend_log_odds), &backend, 5, 0.2, &answer);
}

static void split_merge(void) {
    const real rates[] = {20, 30, 40};
    const TWIN(bdq_split_merge) model = {.arrival_rate = 10, .service_rates = rates, .servers = 3, .capacity = CAPACITY};
    const real equal_rates[] = {30, 30, 30};
    TWIN(bdq_split_merge) even = model;
    even.service_rates = equal_rates;
    TWIN(bdq_split_merge_metrics) metrics;
    REPORT(TWIN(bdq_split_merge_steady), &model, work, WORK, &metrics);
    REPORT(TWIN(bdq_split_merge_groups_steady), &model, 3, work, WORK, &metrics);
    REPORT(TWIN(bdq_split_merge_distribution), &model, p, PAPER_STATES, work, WORK);
    REPORT(TWIN(bdq_split_merge_busy_distribution), &model, p, PAPER_STATES, work, WORK);
    REPORT(TWIN(bdq_split_merge_joint_distribution), &even, p, PAPER_STATES, work, WORK);
    REPORT(TWIN(bdq_split_merge_service_within), &model, 0.2, &answer);
    REPORT(TWIN(bdq_split_merge_service_over), &model, 0.2, &answer);
    REPORT(TWIN(bdq_split_merge_service_transform), &model, 1, &answer);
    REPORT(TWIN(bdq_split_merge_wait_transform), &model, 1, work, WORK, &answer);
}

static void traffic(void) {
    const TWIN(bdq_bound) bound = {.measure = BDQ_MEASURE_P_BLOCK, .limit = 0.01};
    TWIN(bdq_metrics) metrics;
    TWIN(bdq_size) size;
    const TWIN(bdq_general) general = {85, 30, 2, 0.5, 3, CAPACITY};
    REPORT(TWIN(bdq_general_steady), &general, &metrics);
    REPORT(TWIN(bdq_general_wait_over), &general, 0.2, &answer);
    REPORT(TWIN(bdq_general_size), &general, BDQ_VARY_SERVERS, &bound, 1, &size);

    static const real rates[] = {60, 40, 30}, switches[] = {0, 1, 1, 1, 0, 1, 1, 1, 0};
    const TWIN(bdq_bursty) bursty = {rates, switches, 30, 0, 3, 3, CAPACITY};
    REPORT(TWIN(bdq_bursty_steady), &bursty, work, WORK, &metrics);
    REPORT(TWIN(bdq_bursty_wait_over), &bursty, 0.2, work, WORK, &answer);
    REPORT(TWIN(bdq_bursty_service_level), &bursty, 0.2, work, WORK, &answer);
    REPORT(TWIN(bdq_bursty_response_over), &bursty, 0.2, work, WORK, &answer);
    REPORT(TWIN(bdq_bursty_size), &bursty, BDQ_VARY_SERVERS, &bound, 1, work, WORK, &size);

    const TWIN(bdq_load_dependent) batch = {.service_rates = rates, .arrival_rate = 85, .servers = 3, .capacity = CAPACITY};
    REPORT(TWIN(bdq_load_dependent_steady), &batch, &metrics);
    REPORT(TWIN(bdq_load_dependent_wait_over), &batch, 0.2, &answer);
    REPORT(TWIN(bdq_load_dependent_size), &batch, BDQ_VARY_ARRIVAL_RATE, &bound, 1, &size);
}

static void one_server(void) {
    const TWIN(bdq_erlang_service) erlang = {.arrival_rate = 10, .service_rate = 30, .phases = 3, .capacity = CAPACITY};
    TWIN(bdq_erlang_service_metrics) of_erlang;
    REPORT(TWIN(bdq_erlang_service_steady), &erlang, work, WORK, &of_erlang);
    REPORT(TWIN(bdq_erlang_service_distribution), &erlang, p, CAPACITY + 1, work, WORK);

    const TWIN(bdq_retrial) retrial = {
        .arrival_rate = 10, .service_rate = 30, .retry_rate = 5, .negative_rate = 1, .phases = 3, .orbit_capacity = CAPACITY};
    TWIN(bdq_retrial_metrics) of_retrial;
    REPORT(TWIN(bdq_retrial_steady), &retrial, work, WORK, &of_retrial);

    const TWIN(bdq_priority_class) one = {.arrival_rate = 5, .service_rate = 30, .phases = 3};
    const TWIN(bdq_priority_class) classes[] = {one, one, one};
    const TWIN(bdq_priority) priority = {classes, 3};
    TWIN(bdq_priority_metrics) of_classes[3];
    REPORT(TWIN(bdq_priority_steady), &priority, of_classes, 3);
    REPORT(TWIN(bdq_priority_class_steady), &priority, 2, of_classes);
    REPORT(TWIN(bdq_priority_pool_steady), &priority, 3, of_classes, 3);
    REPORT(TWIN(bdq_priority_pool_class_steady), &priority, 3, 2, of_classes);
}

static void three_servers(void) {
    const TWIN(bdq_balancer) balancer = {.arrival_rate = 85, .balancer_rate = 200, .service_rate = 30, .servers = 3};
    TWIN(bdq_balancer_metrics) of_balancer;
    REPORT(TWIN(bdq_balancer_steady), &balancer, &of_balancer);

    const TWIN(bdq_finite_source) finite = {
        .arrival_rate = 5, .service_rate = 30, .sources = 20, .servers = 3, .capacity = CAPACITY};
    TWIN(bdq_finite_source_metrics) of_finite;
    REPORT(TWIN(bdq_finite_source_steady), &finite, &of_finite);

    const TWIN(bdq_fixed_timeout) timeout = {
        .arrival_rate = 85, .service_rate = 30, .servers = 3, .capacity = CAPACITY, .timeout = 0.2};
    TWIN(bdq_fixed_timeout_metrics) of_timeout;
    REPORT(TWIN(bdq_fixed_timeout_steady), &timeout, &of_timeout);
}

int main(void) {
    /* Called through a table, so that their frames do not add up in the micro:bit's 16 KiB. */
    static void (*const volatile groups[])(void) = {dispatch, split_merge, traffic, one_server, three_servers};
    for (size_t n = 0; n < sizeof groups / sizeof *groups; n++) groups[n]();
    return EXIT_SUCCESS;
}
