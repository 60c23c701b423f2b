/* Counts the instructions of a call, and finds its depth by painting the stack. Each measurement
 * prints a line for scripts/firmware/costs.py: a label, the instructions and the bytes of stack. */
#ifndef MEASURE_H
#define MEASURE_H

#include <bdq.h>
#include <board.h>
#include <stdio.h>
#include <stdlib.h>

enum { PAINTED_WORDS = 1024, PAINT = 0x5ac3a53c };

typedef struct {
    uint32_t instructions, stack;
} cost;

static cost measured;

/* One instruction on every board. */
static inline void nothing(void) {}

#ifdef __riscv
#define READ_STACK_POINTER(into) __asm__ volatile("mv %0, sp" : "=r"(into))
#else
#define READ_STACK_POINTER(into) __asm__ volatile("mov %0, sp" : "=r"(into))
#endif

/* Runs `assign function(...)`, and leaves its cost in `measured`. The same code first calls
 * `nothing`, so that what is left is the function alone, from its first instruction to its return. */
#define MEASURE(assign, function, ...)                                              \
    do {                                                                            \
        __typeof__(&function) volatile callee = (__typeof__(&function))nothing;     \
        volatile uint32_t counts[2], *top, *word;                                   \
        READ_STACK_POINTER(top);                                                    \
        for (volatile int pass = 0; pass < 2; pass++) {                             \
            for (word = top - PAINTED_WORDS; word < top; word++) *word = PAINT;     \
            uint32_t from = board_counter();                                        \
            assign callee(__VA_ARGS__);                                             \
            uint32_t to = board_counter();                                          \
            for (word = top - PAINTED_WORDS; word < top && *word == PAINT;) word++; \
            measured.stack = 4 * (uint32_t)(top - word);                            \
            counts[pass] = board_instructions(from, to);                            \
            callee = function;                                                      \
        }                                                                           \
        measured.instructions = counts[1] - counts[0] + 1;                          \
        require(measured.stack < 4 * PAINTED_WORDS, #function, "passed the paint"); \
    } while (0)

#define NAME_OF(function) #function

/* Measures and prints a call that must succeed. */
#define REPORT_AS(label, function, ...)                                 \
    do {                                                                \
        volatile bdq_status outcome;                                    \
        MEASURE(outcome =, function, __VA_ARGS__);                      \
        require(outcome == BDQ_OK, label, bdq_status_message(outcome)); \
        print_cost(label, measured);                                    \
    } while (0)
#define REPORT(function, ...) REPORT_AS(NAME_OF(function), function, __VA_ARGS__)

static inline void require(bool holds, const char *label, const char *fault) {
    if (holds) return;
    printf("%s: %s\n", label, fault);
    exit(EXIT_FAILURE);
}

static inline void print_cost(const char *label, cost of) {
    printf("%s %lu %lu\n", label, (unsigned long)of.instructions, (unsigned long)of.stack);
}

static inline void keep_worst(cost *worst) {
    if (measured.instructions > worst->instructions) worst->instructions = measured.instructions;
    if (measured.stack > worst->stack) worst->stack = measured.stack;
}

/* Marsaglia's xorshift, so that every board draws the same inputs. */
static inline uint32_t draw_below(uint32_t limit) {
    static uint32_t state = 1;
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return state % limit;
}

/* The machine of the main paper. */
#define PAPER_QUEUE \
    {.arrival_rate = 85, .service_rate = 30, .renege_rate = 0.4, .feedback = 0.15, .servers = 3, .capacity = 50}
enum { PAPER_STATES = 51 };

#endif
