// Erlang B, the two ways that a C++ programmer would get it.
#include <boost/math/special_functions/gamma.hpp>
#include <cstdint>

// One division in all, and one fused multiply-add on the chain of dependent steps.
extern "C" double rival_recurrence(double load, uint32_t servers) {
    const double step = 1 / load;
    double inverse = 1;
    for (uint32_t k = 1; k <= servers; k++) inverse = 1 + k * step * inverse;
    return 1 / inverse;
}

extern "C" double rival_boost_math(double load, uint32_t servers) {
    using namespace boost::math;
    const policies::policy<policies::promote_double<false>> in_double;
    return gamma_p_derivative(servers + 1.0, load, in_double) / gamma_q(servers + 1.0, load, in_double);
}
