/* What the C tests share. Each is compiled twice: write `real` for the type and TWIN(bdq_x) for a
 * name that has an _f32 twin, make checks with CHECK, and end main with `return report();`. */
#ifndef HARNESS_H
#define HARNESS_H

#include <bdq.h>
#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, bytes) ((void)0)
#endif

#ifdef SINGLE
typedef float real;
#define TWIN(name) name##_f32
#define BY_PRECISION(for_double, for_float) (for_float)
#else
typedef double real;
#define TWIN(name) name
#define BY_PRECISION(for_double, for_float) (for_double)
#endif

#define EPS BY_PRECISION(DBL_EPSILON, (double)FLT_EPSILON)
#define LARGEST BY_PRECISION(DBL_MAX, (double)FLT_MAX)
#define SMALLEST BY_PRECISION(1e-290, 1e-30) /* to which the accuracy rule applies */
#define COUNT(array) (sizeof(array) / sizeof *(array))

/* On a board, the most states that there is RAM for. */
#ifndef MOST_STATES
#define MOST_STATES (1 << 20)
#endif

static int passed, failed;

/* CHECK(condition, format, ...) prints the message if the condition is false. */
#define CHECK(...) check_at(__FILE__, __LINE__, __VA_ARGS__)

/* MinGW checks formats against Microsoft's old printf, though in C99 it links its own. */
#ifdef __MINGW32__
#define PRINTF gnu_printf
#else
#define PRINTF printf
#endif

__attribute__((format(PRINTF, 4, 5))) static inline bool check_at(const char *file, int line, bool holds,
                                                                  const char *format, ...) {
    if (holds) {
        passed++;
        return true;
    }
    va_list arguments;
    va_start(arguments, format);
    printf("%s:%d (%s): ", file, line, BY_PRECISION("double", "float"));
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
    failed++;
    return false;
}

#define CHECK_STATUS(call, want) check_status_at(__FILE__, __LINE__, #call, (call), (want))
#define CHECK_OK(call) CHECK_STATUS(call, BDQ_OK)

static inline bool check_status_at(const char *file, int line, const char *call, bdq_status got,
                                   bdq_status want) {
    return check_at(file, line, got == want, "%s gave \"%s\", not \"%s\"", call, bdq_status_message(got),
                    bdq_status_message(want));
}

/* A relative error, except that a value too small for the accuracy rule need only stay small. */
#define CHECK_NEAR(got, want, relative) check_near_at(__FILE__, __LINE__, #got, (got), (want), (relative))

static inline bool is_near(double got, double want, double relative) {
    if (want > 0 && want < SMALLEST) return got >= 0 && got <= 2 * SMALLEST;
    return fabs(got - want) <= relative * fabs(want);
}

static inline bool check_near_at(const char *file, int line, const char *name, double got, double want,
                                 double relative) {
    return check_at(file, line, is_near(got, want, relative), "%s is %.17g, not %.17g", name, got, want);
}

static inline int report(void) {
    printf("%d passed, %d failed\n", passed, failed);
    return passed > 0 && failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

static inline void give_up(const char *why, const char *what) {
    printf("%s: %s\n", why, what);
    exit(EXIT_FAILURE);
}

/* A buffer between guard words. It starts full of NaN, and is aligned for a real and no more. */
typedef struct {
    real *at;
    size_t len;
} buffer;

enum { GUARD_WORDS = MOST_STATES < 100 ? 3 : 33, GUARD_BYTE = 0xa5 };

static inline buffer buffer_new(size_t len) {
    size_t bytes = (len + 2 * GUARD_WORDS) * sizeof(real);
    real *block = (real *)malloc(bytes);
    if (!block) give_up("out of memory", "buffer");
    memset(block, GUARD_BYTE, bytes);
    buffer made = {block + GUARD_WORDS, len};
    for (size_t n = 0; n < len; n++) made.at[n] = NAN;
    /* So that AddressSanitizer sees a read of the guards too. */
    ASAN_POISON_MEMORY_REGION(block, bytes);
    ASAN_UNPOISON_MEMORY_REGION(made.at, len * sizeof(real));
    return made;
}

/* The distribution that is certain of `state`. */
static inline buffer buffer_at_state(size_t len, size_t state) {
    buffer p = buffer_new(len);
    for (size_t n = 0; n < len; n++) p.at[n] = n == state;
    return p;
}

/* Checks the guard words too. */
static inline void buffer_free(buffer old) {
    unsigned char guard[GUARD_WORDS * sizeof(real)];
    memset(guard, GUARD_BYTE, sizeof guard);
    ASAN_UNPOISON_MEMORY_REGION(old.at - GUARD_WORDS, 2 * sizeof guard + old.len * sizeof(real));
    CHECK(!memcmp(old.at - GUARD_WORDS, guard, sizeof guard) && !memcmp(old.at + old.len, guard, sizeof guard),
          "a write outside a buffer of %zu", old.len);
    free(old.at - GUARD_WORDS);
}

/* The summed absolute error of p; infinite if an entry is negative or NaN. */
static inline double distance(buffer p, const double *want) {
    double sum = 0;
    for (size_t n = 0; n < p.len; n++) sum += p.at[n] >= 0 ? fabs(p.at[n] - want[n]) : INFINITY;
    return sum;
}

#ifndef __cplusplus
/* The machine of the main paper. */
static inline TWIN(bdq_queue) paper_queue(void) {
    return (TWIN(bdq_queue)){
        .arrival_rate = 85, .service_rate = 30, .renege_rate = 0.4, .feedback = 0.15, .servers = 3, .capacity = 50};
}
#endif

#endif
