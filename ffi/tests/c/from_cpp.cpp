// The main job from C++11, through the shared library.
#include <bdq.h>

#include <array>
#include <cmath>
#include <cstdio>

int main() {
    int passed = 0, failed = 0;
    auto check = [&](const char *name, bdq_status status, double got, double want, double allowed) {
        bool holds = status == BDQ_OK && std::fabs(got - want) <= allowed;
        if (!holds) std::printf("%s: %s; %.17g, not %.17g\n", name, bdq_status_message(status), got, want);
        (holds ? passed : failed)++;
    };

    const bdq_queue queue{85, 30, 0.4, 0.15, 0, 3, 50};
    bdq_metrics metrics{};
    bdq_status status = bdq_queue_steady(&queue, &metrics);
    check("steady", status, metrics.p_block, 0.00631926002568815, 1e-15);

    const double guard = -7;
    struct {
        double below;
        std::array<double, 51> p;
        double between;
        std::array<double, BDQ_TRANSIENT_WORK_LEN(51)> work;
        double above;
    } guarded{guard, {}, guard, {}, guard};
    auto &p = guarded.p;
    auto &work = guarded.work;
    p[7] = 1;
    status = bdq_queue_transient(&queue, 3, 1e-12, p.data(), p.size(), work.data(), work.size());
    check("transient", status, p.back(), 0.00345772081599942, 1e-12);
    for (double word : {guarded.below, guarded.between, guarded.above}) check("guard", status, word, guard, 0);

    float p_block = 0;
    status = bdq_erlang_b_f32(2, 2, &p_block);
    check("Erlang B", status, p_block, 0.4, 1e-6);

    std::printf("%d passed, %d failed\n", passed, failed);
    return failed != 0;
}
