/* The board's counter and timer work, and the library links beside the C library's own routines. */
#include <bdq.h>
#include <board.h>
#include <math.h>
#include <stdio.h>

static volatile uint32_t ticks;

static void tick(void) { ticks++; }

__attribute__((noinline)) static uint32_t count_nothing(void) {
    uint32_t from = board_counter();
    return board_instructions(from, board_counter());
}

__attribute__((noinline)) static uint32_t count_500(void) {
    uint32_t from = board_counter();
    __asm__ volatile(".rept 500\nnop\n.endr");
    return board_instructions(from, board_counter());
}

int main(void) {
    uint32_t counted = count_500() - count_nothing();

    uint32_t from = board_counter();
    board_timer_start(10000, tick);
    while (ticks < 10) continue;
    board_timer_stop();
    uint32_t ten_periods = board_instructions(from, board_counter());

    /* With many servers, blocking is the Poisson term a^c e^-a / c!. */
    volatile double load = 2;
    double p_block = 0;
    bdq_status status = bdq_erlang_b(load, 30, &p_block);
    double poisson = exp(30 * log(load) - load - lgamma(31));

    printf("%s: 500 instructions count as %lu, 10 periods of 10000 as %lu; Erlang B is %g, for %g\n", board_name,
           (unsigned long)counted, (unsigned long)ten_periods, p_block, poisson);
    return !(counted == 500 && ten_periods > 99000 && ten_periods < 102000 && status == BDQ_OK &&
             fabs(p_block / poisson - 1) < 1e-12);
}
