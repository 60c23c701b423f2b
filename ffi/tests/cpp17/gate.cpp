// bdq.hpp, built without exceptions.
#include "../c/harness.h"
#include <bdq.hpp>

#include <atomic>
#include <deque>
#include <thread>
#include <vector>

using namespace std::chrono_literals;

// A 32-bit count of microseconds that the test moves, and that soon wraps.
struct TestClock {
    using rep = std::uint32_t;
    using period = std::micro;
    using duration = std::chrono::duration<rep, period>;
    using time_point = std::chrono::time_point<TestClock>;
    static constexpr bool is_steady = true;
    static inline rep ticks = UINT32_MAX - 5000000;
    static time_point now() { return time_point(duration(ticks)); }
};

static void check_permits() {
    bdq_gate_config config{};
    config.capacity = 2;
    bdq::Gate gate{1h, config};
    CHECK_OK(gate.status());
    {
        bdq::Permit first = gate.admit(), second = gate.admit();
        CHECK(first && second && !gate.admit(), "the ceiling is 2");
        first = std::move(second);
        CHECK(gate.snapshot().abandoned == 1, "assigning to a permit abandons what it held");
        first.complete();
        first.complete();
        first.abandon();
        bdq::Permit dropped = gate.admit();
    }
    const bdq_gate_metrics m = gate.snapshot();
    CHECK(m.completed == 1 && m.abandoned == 2 && m.in_flight == 0 && m.unmatched == 0, "each ends once");
}

static void check_refusals() {
    CHECK_STATUS(bdq::Gate{-1s}.status(), BDQ_ERR_NO_DEADLINE);
    CHECK_STATUS(bdq::Gate{std::chrono::duration<double>(NAN)}.status(), BDQ_ERR_NO_DEADLINE);
    CHECK_STATUS(bdq::Gate{std::chrono::hours::max()}.status(), BDQ_ERR_DEADLINE_TOO_LONG);
    CHECK_OK(bdq::Gate{1.5s}.status());
    bdq::Gate refused{0s};
    CHECK(!refused.admit() && refused.snapshot().limit == 0, "a refused gate admitted");
}

// One server that takes 5 ms, offered a request each millisecond. Nothing calls refresh.
static void check_overload() {
    using Gate = bdq::BasicGate<TestClock, bdq::NoLock>;
    Gate gate{200ms};
    std::deque<Gate::Permit> line;
    for (int step = 0; step < 20000; step++, TestClock::ticks += 1000) {
        if (step % 5 == 0 && !line.empty()) {
            line.front().complete();
            line.pop_front();
        }
        if (auto permit = gate.admit()) line.push_back(std::move(permit));
    }
    const bdq_gate_metrics m = gate.snapshot();
    CHECK(m.completed == 3999 && m.late < 40 && m.stale == 0, "%u late", unsigned(m.late));
    CHECK(m.limit > 6 && m.limit <= 40, "a limit of %u", m.limit);
    CHECK_NEAR(gate.retry_after().count(), 5000.0 * m.in_flight, 0.1);
}

static void check_threads() {
    bdq::Gate gate{1h};
    std::atomic<unsigned> admitted{0};
    std::vector<std::thread> threads;
    for (int n = 0; n < 8; n++)
        threads.emplace_back([&] {
            for (int request = 0; request < 5000; request++)
                if (auto permit = gate.admit()) admitted++, permit.complete();
        });
    for (auto &thread : threads) thread.join();
    const bdq_gate_metrics m = gate.snapshot();
    CHECK(m.completed == admitted && m.admitted + m.rejected == 40000 && m.in_flight == 0, "a count was lost");
}

int main() {
    check_permits();
    check_refusals();
    check_overload();
    check_threads();
    return report();
}
