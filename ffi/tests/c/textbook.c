/* The models that have no reference table, over a range of sizes and loads, against their textbook
 * formulas. Every rate is exact in a float, so both precisions are asked the same question. */
#include "harness.h"

static const uint32_t SERVERS[] = {1, 3, 20, 70, 450};
static const double UTILIZATIONS[] = {0.375, 0.75, 0.9375};
static const double CLOSE = 1024 * EPS;

static double erlang_b(double load, uint32_t servers) {
    double b = 1;
    for (uint32_t n = 1; n <= servers; n++) b = load * b / (n + load * b);
    return b;
}

static double erlang_c(double load, uint32_t servers) {
    double b = erlang_b(load, servers);
    return servers * b / (servers - load * (1 - b));
}

static void check_balancer(double load, uint32_t servers) {
    TWIN(bdq_balancer) site = {.arrival_rate = load, .balancer_rate = 2 * servers, .service_rate = 1, .servers = servers};
    TWIN(bdq_balancer_metrics) m = {0};
    double p_wait = erlang_c(load, servers);
    CHECK_OK(TWIN(bdq_balancer_steady)(&site, &m));
    CHECK_NEAR(m.pool_p_wait, p_wait, CLOSE);
    CHECK_NEAR(m.mean_response, 1 / (2 * servers - load) + p_wait / (servers - load) + 1, CLOSE);
}

/* The product form of machine repair, with twice as many machines as repairers. */
static void check_finite_source(double utilization, uint32_t servers) {
    TWIN(bdq_finite_source) shop = {.arrival_rate = utilization,
                                    .service_rate = 1,
                                    .sources = 2 * servers,
                                    .servers = servers,
                                    .capacity = BDQ_UNBOUNDED};
    double weight = 1, total = 1, in_system = 0, in_queue = 0;
    for (uint32_t n = 1; n <= shop.sources; n++) {
        weight *= (shop.sources - n + 1) * utilization / fmin(n, servers);
        total += weight;
        in_system += n * weight;
        in_queue += fdim(n, servers) * weight;
    }
    TWIN(bdq_finite_source_metrics) m = {0};
    CHECK_OK(TWIN(bdq_finite_source_steady)(&shop, &m));
    CHECK_NEAR(m.p_empty, 1 / total, CLOSE);
    CHECK_NEAR(m.mean_in_system, in_system / total, CLOSE);
    CHECK_NEAR(m.mean_in_queue, in_queue / total, CLOSE);
}

/* Erlang's recursion holds between fractions too, and half a server has an error function. */
static void check_fractional(double load, uint32_t servers) {
    double b = 1 / (1 + sqrt(atan(1) / load) * exp(load) * erfc(sqrt(load)));
    for (uint32_t n = 1; n <= servers; n++) b = load * b / (n + 0.5 + load * b);
    real p = 0;
    CHECK_OK(TWIN(bdq_erlang_b_fractional)(load, servers + 0.5, &p));
    CHECK_NEAR(p, b, CLOSE);
}

/* Each target lies between the blocking of `servers` and that of one fewer. */
static void check_sizing(double load, uint32_t servers) {
    double blocking = erlang_b(load, servers);
    if (blocking < SMALLEST) return;
    TWIN(bdq_queue) trunk = {.arrival_rate = load, .service_rate = 1, .servers = 1, .capacity = 1};
    TWIN(bdq_target) target = {.p_block = (blocking + erlang_b(load, servers - 1)) / 2};
    uint32_t fewest = 0;
    CHECK_OK(TWIN(bdq_queue_min_servers)(&trunk, &target, &fewest));
    CHECK(fewest == servers, "%u servers, not %u", (unsigned)fewest, (unsigned)servers);

    real rate = 0;
    trunk.servers = trunk.capacity = servers;
    target.p_block = blocking;
    CHECK_OK(TWIN(bdq_queue_max_arrival_rate)(&trunk, &target, &rate));
    CHECK_NEAR(rate, load, BY_PRECISION(1e-11, 1e-4));
}

/* At one server, a request is late if a Poisson count of services is at most the requests ahead. */
static void check_log_odds(double deadline, uint32_t ahead) {
    double term = 1, late = 1, on_time = 0;
    for (uint32_t n = 1; n < 2 * ahead + 40; n++) {
        term *= deadline / n;
        *(n <= ahead ? &late : &on_time) += term;
    }
    TWIN(bdq_backend) backend = {.service_rate = 1, .servers = 1, .capacity = BDQ_UNBOUNDED};
    real got = 0;
    double want = log(on_time / late);
    CHECK_OK(TWIN(bdq_backend_log_odds)(&backend, ahead, deadline, &got));
    CHECK(fabs(got - want) <= 128 * EPS * (1 + fabs(want)), "log odds of %.17g, not %.17g", got, want);
}

/* Cobham's formula, for classes of equal load. */
static void check_priority(double utilization, uint32_t phases) {
    enum { CLASSES = 4 };
    TWIN(bdq_priority_class) classes[CLASSES];
    double share = utilization / CLASSES, residual = 0;
    for (int n = 0; n < CLASSES; n++) {
        classes[n] = (TWIN(bdq_priority_class)){.arrival_rate = share * (n + 1), .service_rate = n + 1, .phases = phases};
        residual += share / (n + 1) * (1 + 1.0 / phases) / 2;
    }
    TWIN(bdq_priority_metrics) m[CLASSES];
    if (!CHECK_OK(TWIN(bdq_priority_steady)(&(TWIN(bdq_priority)){classes, CLASSES}, m, CLASSES))) return;
    for (int n = 0; n < CLASSES; n++)
        CHECK_NEAR(m[n].mean_wait, residual / (1 - n * share) / (1 - (n + 1) * share), 64 * EPS);
}

int main(void) {
    for (size_t i = 0; i < COUNT(SERVERS); i++) {
        for (size_t j = 0; j < COUNT(UTILIZATIONS); j++) {
            uint32_t servers = SERVERS[i];
            double utilization = UTILIZATIONS[j], load = utilization * servers;
            check_balancer(load, servers);
            check_finite_source(utilization, servers);
            check_fractional(load, servers);
            check_sizing(load, servers);
            check_log_odds(load, servers);
            check_priority(utilization, servers);
        }
    }
    return report();
}
