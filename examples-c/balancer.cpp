// A load balancer's request path: pick the backend most likely to meet the deadline, then admit
// through that backend's gate. The backends are simulated, and the clock counts microseconds.
#include <bdq.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <random>
#include <vector>

constexpr uint64_t DEADLINE = 200000, DURATION = 120000000;
constexpr size_t COUNT = 3;
constexpr double PER_SECOND[COUNT] = {50, 100, 200};
constexpr uint32_t SERVERS[COUNT] = {8, 4, 2};
constexpr double OFFERED_PER_SECOND = 2400; // twice what they can serve

static void must(bdq_status status) {
    if (status == BDQ_OK) return;
    std::fprintf(stderr, "balancer: %s\n", bdq_status_message(status));
    std::exit(EXIT_FAILURE);
}

class Balancer {
    bdq_dispatch dispatch{};
    bdq_backend_slot slots[COUNT]{};
    bdq_gate gates[COUNT]{};

  public:
    Balancer() {
        dispatch.policy = BDQ_POLICY_DEADLINE;
        dispatch.deadline = DEADLINE;
    }

    void add(double service_rate, uint32_t servers) {
        bdq_backend backend{};
        bdq_gate_config config{};
        backend.service_rate = service_rate;
        backend.servers = config.servers = servers;
        backend.capacity = config.capacity = 500;
        config.deadline = DEADLINE;
        config.on_time = 0.99f;
        size_t index;
        must(bdq_dispatch_add(slots, COUNT, &backend, &index));
        must(bdq_gate_init(&gates[index], &config));
    }

    // Whether to forward a request, and to which backend. One whose gate refuses is set aside
    // while the others are tried: it would stay the best pick, and starve them.
    bool admit(uint64_t now, size_t &index) {
        bdq_status status = bdq_dispatch_pick(slots, COUNT, &dispatch, &index);
        if (status == BDQ_ERR_NO_BACKEND) return false;
        must(status);
        if (bdq_gate_admit(&gates[index], now)) return true;

        size_t refused = index;
        must(bdq_dispatch_release(slots, COUNT, refused));
        must(bdq_dispatch_disable(slots, COUNT, refused));
        bool admitted = admit(now, index);
        must(bdq_dispatch_enable(slots, COUNT, refused));
        return admitted;
    }

    void complete(size_t index, uint64_t admitted_at, uint64_t now) {
        bdq_gate_complete(&gates[index], admitted_at, now);
        must(bdq_dispatch_release(slots, COUNT, index));
    }

    void refresh(uint64_t now) {
        for (bdq_gate &gate : gates) must(bdq_gate_refresh(&gate, now));
    }
};

int main() {
    Balancer balancer;
    std::vector<uint64_t> free_at[COUNT]; // when each server is next idle
    for (size_t n = 0; n < COUNT; n++) {
        balancer.add(PER_SECOND[n] / 1e6, SERVERS[n]);
        free_at[n].resize(SERVERS[n]);
    }

    std::mt19937 random(1);
    auto draw = [&](double per_second) { return uint64_t(std::exponential_distribution<>(per_second)(random) * 1e6); };
    struct Request {
        size_t backend;
        uint64_t admitted_at;
    };
    std::multimap<uint64_t, Request> ending;
    double on_time = 0, late = 0, rejected = 0;

    for (uint64_t now = 0, refreshed = 0; now < DURATION; now += draw(OFFERED_PER_SECOND)) {
        for (auto next = ending.begin(); next != ending.end() && next->first <= now; next = ending.erase(next)) {
            balancer.complete(next->second.backend, next->second.admitted_at, next->first);
            (next->first - next->second.admitted_at <= DEADLINE ? on_time : late)++;
        }
        if (now - refreshed >= DEADLINE / 4) balancer.refresh(refreshed = now);

        size_t backend;
        if (balancer.admit(now, backend)) {
            uint64_t &server = *std::min_element(free_at[backend].begin(), free_at[backend].end());
            server = std::max(server, now) + draw(PER_SECOND[backend]);
            ending.emplace(server, Request{backend, now});
        } else {
            rejected++;
        }
    }

    std::printf("%.0f on time, %.0f late, %.0f rejected\n", on_time, late, rejected);
    bool kept_promise = late <= 0.01 * (on_time + late), kept_busy = on_time >= 0.9 * rejected;
    return kept_promise && kept_busy ? EXIT_SUCCESS : EXIT_FAILURE;
}
