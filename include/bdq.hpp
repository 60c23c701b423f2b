// The admission gate for C++17: threads share it, it reads the clock and refreshes itself, and a
// permit frees its place on every path. Nothing here throws or allocates.
//
//     bdq::Gate gate{std::chrono::milliseconds{200}};
//     if (auto permit = gate.admit()) { // The place is held only while `permit` lives.
//         call_backend();
//         permit.complete();
//     }
#ifndef BDQ_HPP
#define BDQ_HPP

#include "bdq.h"

#include <chrono>
#include <cstdint>
#include <mutex>
#include <type_traits>
#include <utility>

namespace bdq {

// The lock of a gate that only one thread uses.
struct NoLock {
    void lock() noexcept {}
    void unlock() noexcept {}
};

// `Clock` is any steady clock in the style of std::chrono. It may wrap, at the width of its `rep` or at
// `config.clock_bits` if that is less; a whole turn with no call goes unseen. `Lock` has lock() and unlock().
template <class Clock, class Lock> class BasicGate {
    static_assert(Clock::is_steady, "a gate needs a clock that is never set");
    static_assert(std::is_integral_v<typename Clock::rep>, "a gate counts whole ticks");

  public:
    using Duration = typename Clock::duration;

    // The place of one admitted request; false if the request was turned away. Destroying it
    // abandons the request. It must not outlive its gate.
    class [[nodiscard]] Permit {
      public:
        Permit() noexcept = default;
        Permit(Permit &&other) noexcept
            : gate_(std::exchange(other.gate_, nullptr)), admitted_at_(other.admitted_at_) {}
        Permit &operator=(Permit &&other) noexcept {
            if (this != &other) {
                abandon();
                gate_ = std::exchange(other.gate_, nullptr);
                admitted_at_ = other.admitted_at_;
            }
            return *this;
        }
        ~Permit() { abandon(); }

        explicit operator bool() const noexcept { return gate_ != nullptr; }

        // The backend served the request. Only the first call to this or to abandon() counts.
        void complete() noexcept { end(bdq_gate_complete); }
        // The request ended unserved: the client left, or the backend failed.
        void abandon() noexcept { end(bdq_gate_abandon); }

      private:
        friend BasicGate;
        Permit(BasicGate *gate, std::uint64_t admitted_at) noexcept : gate_(gate), admitted_at_(admitted_at) {}

        void end(void (*event)(bdq_gate *, std::uint64_t, std::uint64_t)) noexcept {
            if (BasicGate *gate = std::exchange(gate_, nullptr)) {
                std::lock_guard<Lock> held(gate->lock_);
                event(&gate->gate_, admitted_at_, gate->tick());
            }
        }

        BasicGate *gate_ = nullptr;
        std::uint64_t admitted_at_ = 0;
    };

    // `config` gives the optional settings; its deadline is not read. Check status() afterwards.
    template <class Rep, class Period>
    explicit BasicGate(std::chrono::duration<Rep, Period> deadline, bdq_gate_config config = {}) noexcept {
        // In a double, so that no deadline overflows on its way to being refused.
        const double ticks = std::chrono::duration<double, typename Clock::period>(deadline).count() + 0.5;
        config.deadline = ticks > 1e18 ? UINT64_MAX : ticks >= 1 ? static_cast<std::uint64_t>(ticks) : 0;
        if (sizeof(typename Clock::rep) < 8 && !config.clock_bits) config.clock_bits = 8 * sizeof(typename Clock::rep);
        period_ = config.deadline / 4;
        status_ = bdq_gate_init(&gate_, &config);
        if (status_ != BDQ_OK || !config.clock_bits) return;
        // On a clock that wraps, a gate needs a refresh in each half turn, and an idle one gets none.
        // So once the settings are checked against that clock, the gate runs on 64 bits.
        mask_ &= UINT64_MAX >> (64 - std::exchange(config.clock_bits, 0u));
        status_ = bdq_gate_init(&gate_, &config);
    }
    BasicGate(const BasicGate &) = delete;
    BasicGate &operator=(const BasicGate &) = delete;

    // BDQ_OK, or why the settings were refused. A gate that was refused admits nothing.
    [[nodiscard]] bdq_status status() const noexcept { return status_; }

    // Asks to let in a request of class `priority`. Class 0 is shed last.
    //
    // Keep the permit in a variable until the request ends. `if (gate.admit()) work();` compiles,
    // but limits nothing, because the permit is destroyed before the work starts.
    Permit admit(std::uint32_t priority = 0) noexcept {
        std::lock_guard<Lock> held(lock_);
        const std::uint64_t now = tick();
        return Permit(bdq_gate_admit_class(&gate_, priority, now) ? this : nullptr, now);
    }

    // The gate's state and estimates, in ticks of `Clock`; all zero if the gate was refused.
    [[nodiscard]] bdq_gate_metrics snapshot() noexcept {
        const bdq_gate copy = [this] {
            std::lock_guard<Lock> held(lock_);
            tick();
            return gate_;
        }();
        bdq_gate_metrics metrics{};
        return bdq_gate_snapshot(&copy, &metrics) == BDQ_OK ? metrics : bdq_gate_metrics{};
    }

    // When a rejected client might try again, or the longest `Duration` if that is shorter.
    // Rejections come in floods, so this is worked out about every quarter of a deadline.
    [[nodiscard]] Duration retry_after() noexcept {
        {
            std::lock_guard<Lock> held(lock_);
            tick();
            if (retry_after_ != Duration::zero()) return retry_after_;
        }
        const std::uint64_t ticks = snapshot().retry_after;
        const auto most = static_cast<std::uint64_t>((Duration::max)().count());
        std::lock_guard<Lock> held(lock_);
        return retry_after_ = Duration(static_cast<typename Clock::rep>(ticks < most ? ticks : most));
    }

  private:
    // Reads the clock, and refreshes if that is due. Under the lock, time never goes back, so a
    // lower reading has wrapped.
    std::uint64_t tick() noexcept {
        now_ += (static_cast<std::uint64_t>(Clock::now().time_since_epoch().count()) - now_) & mask_;
        if (now_ - refreshed_at_ >= period_ && bdq_gate_refresh(&gate_, now_) == BDQ_OK) {
            refreshed_at_ = now_;
            retry_after_ = Duration::zero();
        }
        return now_;
    }

    Lock lock_;
    bdq_gate gate_{};
    // The clock's largest reading.
    std::uint64_t mask_ = static_cast<std::make_unsigned_t<typename Clock::rep>>(-1);
    std::uint64_t now_ = 0, period_ = 0, refreshed_at_ = 0;
    Duration retry_after_{}; // Zero until it is asked for after a refresh.
    bdq_status status_ = BDQ_OK;
};

using Gate = BasicGate<std::chrono::steady_clock, std::mutex>;
using Permit = Gate::Permit;

} // namespace bdq

#endif
