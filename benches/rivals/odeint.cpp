// The queue's forward equations, by Boost.Odeint.
#include <bdq.h>

#include <algorithm>
#include <array>
#include <boost/numeric/odeint.hpp>
#include <functional>
#include <vector>

namespace odeint = boost::numeric::odeint;

namespace {

// Odeint can be faster when the size is known at compile time, so the paper's size gets both forms.
using Fixed = std::array<double, 51>;
using Dynamic = std::vector<double>;

// Rates are worked out once, and the loop over the inner states has no branch, so it vectorizes.
template <class State> struct Equations {
    double birth;
    State death, outflow;
    size_t evaluations = 0;

    Equations(const bdq_queue &queue, const State &shape) : birth(queue.arrival_rate), death(shape), outflow(shape) {
        for (size_t n = 0; n < shape.size(); n++) {
            size_t busy = std::min<size_t>(n, queue.servers);
            death[n] = busy * (1 - queue.feedback) * queue.service_rate +
                       (n - busy) * (1 - queue.resubmit) * queue.renege_rate;
            outflow[n] = death[n] + (n < queue.capacity ? birth : 0);
        }
    }

    void operator()(const State &p, State &slope, double) {
        evaluations++;
        stencil(p.size() - 1, birth, death.data(), outflow.data(), p.data(), slope.data());
    }

    static void stencil(size_t last, double birth, const double *death, const double *outflow, const double *p,
                        double *__restrict slope) {
        slope[0] = death[1] * p[1] - outflow[0] * p[0];
        for (size_t n = 1; n < last; n++) slope[n] = birth * p[n - 1] + death[n + 1] * p[n + 1] - outflow[n] * p[n];
        slope[last] = birth * p[last - 1] - outflow[last] * p[last];
    }
};

template <class State, class Method> size_t run(const bdq_queue &queue, State state, double *p, Method method) {
    std::copy_n(p, state.size(), state.begin());
    Equations<State> equations(queue, state);
    method(std::ref(equations), state);
    std::copy(state.begin(), state.end(), p);
    return equations.evaluations;
}

template <class Method> size_t advance(const bdq_queue &queue, bool fixed, double *p, Method method) {
    size_t states = queue.capacity + 1;
    return fixed && states == Fixed().size() ? run(queue, Fixed(), p, method) : run(queue, Dynamic(states), p, method);
}

} // namespace

// Both advance p by t, and return how often they evaluated the equations.

extern "C" size_t rival_rk4(const bdq_queue *queue, bool fixed, double t, uint32_t steps, double *p) {
    return advance(*queue, fixed, p, [=](auto equations, auto &state) {
        odeint::runge_kutta4<std::decay_t<decltype(state)>> stepper;
        for (uint32_t step = 0; step < steps; step++) stepper.do_step(equations, state, 0.0, t / steps);
    });
}

extern "C" size_t rival_dopri5(const bdq_queue *queue, bool fixed, double t, double absolute, double relative,
                               double *p) {
    return advance(*queue, fixed, p, [=](auto equations, auto &state) {
        using Stepper = odeint::runge_kutta_dopri5<std::decay_t<decltype(state)>>;
        odeint::integrate_adaptive(odeint::make_controlled<Stepper>(absolute, relative), equations, state, 0.0, t,
                                   0.1 / queue->arrival_rate);
    });
}
