/* The fuzzer of the C ABI. Like the C tests, it is compiled once for each precision.
 *
 * An input's bytes pick a case, and the case draws its arguments from the rest (draw.c), lays them
 * out between guards (arena.c), makes the call with CALL, and checks the results (oracle.c). */
#ifndef FUZZ_H
#define FUZZ_H

#include "../c/environment.h"
#include "../c/harness.h"

/* draw.c. Values are mostly valid, so that calls get past their checks, and may be any bits. */
enum { MOST_ELEMENTS = 1 << 17 };
void draw_from(const uint8_t *data, size_t size);
bool draws_remain(void);
uint64_t draw_bytes(int count);
uint32_t draw_below(uint32_t bound);
bool draw_odd(void);   /* whether to misbehave here */
bool is_patient(void); /* whether calls that take a second are wanted: only if the first byte is 255 */
real draw_magnitude(void);
real draw_rate(void);
real draw_optional_rate(void);
real draw_arrival_rate(real most_served);
real draw_time(void);
real draw_probability(void);
real draw_tolerance(void);
uint32_t draw_count(uint32_t limit);
uint32_t draw_capacity(uint32_t servers);
size_t draw_len(uint64_t needed); /* at most MOST_ELEMENTS */
void draw_distribution(real *p, size_t len);
void draw_damage(void *storage, size_t bytes);
void print_last_draws(void);

/* arena.c. A pointer may come back NULL or misaligned, and any but a MODEL's may overlap another. */
typedef enum { MODEL, INPUT, STATE, RESULT, WORK } role;
void *place(role as, const void *contents, size_t bytes, size_t alignment);
#define PLACE(as, contents, count) place(as, contents, (count) * sizeof *(contents), __alignof__(*(contents)))
#define ROOM(as, type, count) ((type *)place(as, NULL, (count) * sizeof(type), __alignof__(type)))
size_t claimed(size_t len); /* len, or one that no buffer can have */
void arena_start(bool may_overlap);
bool arena_is_plain(void);             /* so far, every pointer and length of this call is in order */
bool arena_overlapped_only_writes(void); /* so the results must equal those with no overlap */
void arena_before_call(void);
void arena_after_call(bool succeeded);
void arena_print(void);

/* oracle.c. CALL is true if the call succeeded. */
#define NAME_OF(function) #function
#define CALL(function, ...) (begin_call(NAME_OF(function)), end_call(function(__VA_ARGS__)))
extern environment environment_of_calls; /* The fuzzer's own arithmetic stays in the default one. */
void begin_call(const char *name);
bool end_call(bdq_status status);
void require(bool holds, const char *rule);
/* Each letter gives the range of one real: p is a probability, m is not negative, f is finite. */
void require_ranges(const void *reals, const char *letters);
void require_whole(double sum);
void require_distribution(const real *p, size_t len, bool whole);
void describe_call(void);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Draws the room for one real, calls `function` with it last, and checks its range. */
#define CALL_FOR_REAL(letter, function, ...)                                \
    do {                                                                    \
        real *result = ROOM(RESULT, real, 1);                               \
        if (CALL(function, __VA_ARGS__, result)) require_ranges(result, letter); \
    } while (0)

/* An array of reals, the length that it has, and the length that the call is told. */
typedef struct {
    real *at;
    size_t len, claimed;
} array;
array place_array(role as, uint64_t needed); /* INPUT and STATE hold a distribution over `needed` states */

/* The cases, in queue.c, models.c, traffic.c and control.c. */
TWIN(bdq_queue) draw_queue(void);
#define CASES(X)                                                                                          \
    X(erlang) X(queue_steady) X(queue_batch) X(queue_distribution) X(queue_waits) X(queue_sizing)         \
    X(queue_over_time) X(chain) X(balancer) X(erlang_service) X(finite_source) X(fixed_timeout) X(priority) \
    X(retrial) X(split_merge) X(gate) X(dispatch) X(log_odds) X(status_message) X(latency) X(forecast)   \
    X(general) X(bursty) X(load_dependent)
#define DECLARE(name) void fuzz_##name(void);
CASES(DECLARE)

#endif
