/* The floating-point environments that a host can put a thread in. A board has only the default. */
#ifndef ENVIRONMENT_H
#define ENVIRONMENT_H

#include <stdbool.h>

typedef enum { NEAREST, UPWARD, DOWNWARD, TOWARD_ZERO, FLUSH_TO_ZERO, ENVIRONMENTS } environment;

static inline const char *environment_name(environment e) {
    static const char *const names[] = {"nearest", "upward", "downward", "toward-zero", "flush-to-zero"};
    return names[e];
}

#if defined __linux__ && (defined __x86_64__ || defined __aarch64__)
#define HAS_ENVIRONMENTS
#include <fenv.h>

/* The register that holds the rounding mode, the trap masks and the treatment of subnormals. */
#ifdef __x86_64__
enum { FLUSH_BITS = 0x8040, FLAG_BITS = 0x3f }; /* Results are flushed, and inputs are read as zero. */
static inline unsigned control_register(void) { return __builtin_ia32_stmxcsr() & ~(unsigned)FLAG_BITS; }
static inline void set_control_register(unsigned bits) { __builtin_ia32_ldmxcsr(bits); }
#else
enum { FLUSH_BITS = 1 << 24 };
static inline unsigned control_register(void) {
    unsigned long bits;
    __asm__ volatile("mrs %0, fpcr" : "=r"(bits));
    return (unsigned)bits;
}
static inline void set_control_register(unsigned bits) { __asm__ volatile("msr fpcr, %0" : : "r"((unsigned long)bits)); }
#endif

/* False if this machine has no such environment. */
static inline bool enter_environment(environment e) {
    static const int roundings[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST};
    set_control_register((control_register() & ~(unsigned)FLUSH_BITS) | (e == FLUSH_TO_ZERO ? FLUSH_BITS : 0));
    return fesetround(roundings[e]) == 0;
}
#else
static inline bool enter_environment(environment e) { return e == NEAREST; }
#endif

#endif
