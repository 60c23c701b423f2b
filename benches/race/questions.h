/* The questions of the race: how each is drawn, and how it is put to bdq and to plain C. */
#ifndef QUESTIONS_H
#define QUESTIONS_H

#include "plain.h"

typedef struct {
    queue queue;
    TWIN(bdq_target) target;
    TWIN(bdq_chain) chain;
    real x;     /* a time or a probability */
    uint32_t n; /* a state */
} input;

/* Where a question leaves its answer. The arrays are the runner's, and hold the largest system. */
typedef struct {
    real *p, *work;
    size_t work_len;
    TWIN(bdq_metrics) metrics;
    real value;
    uint32_t count;
} answer;

typedef struct {
    const char *name;
    void (*adapt)(input *);
    bdq_status (*bdq)(const input *, answer *);
    bdq_status (*plain)(const input *, answer *);
} question;

enum { QUESTIONS = 13, MOST_PLACES = 200 };
extern const question questions[QUESTIONS];

void seed_draws(uint64_t seed);

/* Draws an input on which the plain loop neither overflows nor underflows, and ends the program
 * unless bdq agrees with it there. A chain's rates go to `rates`, two for each state. */
input draw(const question *asked, uint32_t least_servers, uint32_t most_servers, real *rates, answer room[2]);

#endif
