// bdq.hpp, built without exceptions.
#include "../c/harness.h"
#include <bdq.hpp>

#include <atomic>
#include <deque>
#include <limits>
#include <thread>
#include <vector>

using namespace std::chrono_literals;

// A count of microseconds that the test moves.
template <class Rep, Rep start> struct Counter {
    using rep = Rep;
    using period = std::micro;
    using duration = std::chrono::duration<rep, period>;
    using time_point = std::chrono::time_point<Counter>;
    static constexpr bool is_steady = true;
    static inline rep ticks = start;
    static time_point now() { return time_point(duration(ticks)); }
};

// It soon wraps.
using TestClock = Counter<std::uint32_t, UINT32_MAX - 5000000>;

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
    CHECK_STATUS((bdq::BasicGate<TestClock, bdq::NoLock>{1h}.status()), BDQ_ERR_DEADLINE_TOO_LONG);
    bdq_gate_config too_wide{};
    too_wide.clock_bits = 65;
    CHECK_STATUS(bdq::Gate(1s, too_wide).status(), BDQ_ERR_CLOCK_BITS);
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

    const auto first = gate.retry_after();
    line.clear();
    CHECK(gate.retry_after() == first, "it was worked out again before a refresh");
    TestClock::ticks += 50000;
    CHECK(gate.retry_after() < first / 2, "it outlived a refresh, with nothing in flight");
}

// A backend that ends one request in two deadlines, so that its line takes longer than the clock can say.
template <class Rep> static void check_narrow_clock() {
    using Clock = Counter<Rep, 0>;
    using Gate = bdq::BasicGate<Clock, bdq::NoLock>;
    const std::uint64_t most = std::numeric_limits<Rep>::max();
    Gate gate{10ms};
    std::vector<typename Gate::Permit> line;
    for (int step = 0; step < 400 && gate.snapshot().retry_after <= most; step++) {
        Clock::ticks = static_cast<Rep>(Clock::ticks + 1000);
        if (auto permit = gate.admit()) line.push_back(std::move(permit));
        if (step % 20 == 5 && !line.empty()) {
            line.back().complete();
            line.pop_back();
        }
    }
    CHECK(gate.snapshot().retry_after > most, "the line is too short for this test");
    CHECK(gate.retry_after() == Gate::Duration::max(), "%d ticks", int(gate.retry_after().count()));
}

// Nothing refreshes a gate that nobody calls, and meanwhile its 16-bit clock goes most of the way round.
template <class Rep> static void check_long_silences(std::uint32_t clock_bits) {
    using Clock = Counter<Rep, 0>;
    bdq_gate_config config{};
    config.capacity = 1;
    config.clock_bits = clock_bits;
    bdq::BasicGate<Clock, bdq::NoLock> gate{200us, config};
    const auto wait = [](int ticks) { Clock::ticks = static_cast<Rep>((Clock::ticks + ticks) & 0xffff); };
    std::uint64_t requests = 0;
    for (int silence = 1000; silence < 0x10000; silence += 1000, requests++) {
        auto permit = gate.admit();
        for (int call = 0; call < 3; call++) wait(silence), (void)gate.snapshot();
        permit.complete();
        wait(silence);
    }
    const bdq_gate_metrics m = gate.snapshot();
    CHECK(m.completed == requests && m.late == requests, "%d completed, %d late", int(m.completed), int(m.late));
    CHECK(m.in_flight == 0 && m.unmatched == 0 && m.stale == 0, "%u in flight, %u unmatched, %u stale", m.in_flight,
          m.unmatched, m.stale);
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
    check_narrow_clock<std::int16_t>();
    check_narrow_clock<std::uint16_t>();
    check_long_silences<std::int16_t>(0);
    check_long_silences<std::uint16_t>(0);
    check_long_silences<std::uint32_t>(16);
    check_long_silences<std::int16_t>(64);
    check_long_silences<std::uint16_t>(32);
    check_threads();
    return report();
}
