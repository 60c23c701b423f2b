/* QEMU's RISC-V board. picolibc supplies the startup code. */
#include "board.h"

#include <stdio.h>
#include <stdlib.h>

#define TIME ((volatile uint32_t *)0x0200bff8)
#define TIME_COMPARE ((volatile uint32_t *)0x02004000)

enum { INSTRUCTIONS_A_TICK = 100 }; /* 10 MHz, under -icount shift=0 */
enum { INTERRUPTS = 1 << 3, TIMER = 1 << 7 };
#define CAUSE_TIMER 0x80000007u

#ifdef __riscv_atomic
const char board_name[] = "RV32IMAC";
#else
const char board_name[] = "RV32IMC";
#endif

static void (*volatile on_timer)(void);
static volatile uint32_t timer_ticks;

static void set_alarm(void) {
    uint32_t high, low;
    do {
        high = TIME[1];
        low = TIME[0];
    } while (high != TIME[1]);
    uint64_t alarm = ((uint64_t)high << 32 | low) + timer_ticks;
    TIME_COMPARE[1] = UINT32_MAX; /* so that no half-written alarm is in the past */
    TIME_COMPARE[0] = (uint32_t)alarm;
    TIME_COMPARE[1] = (uint32_t)(alarm >> 32);
}

__attribute__((interrupt, aligned(4))) static void trap(void) {
    uint32_t cause;
    __asm__ volatile("csrr %0, mcause" : "=r"(cause));
    if (cause != CAUSE_TIMER) {
        puts("processor fault");
        exit(BOARD_FAULT);
    }
    set_alarm();
    on_timer();
}

__attribute__((constructor)) static void start(void) {
    __asm__ volatile("csrw mtvec, %0" ::"r"(trap));
    board_interrupts_on();
}

uint32_t board_counter(void) {
    uint32_t count;
    __asm__ volatile("csrr %0, minstret" : "=r"(count));
    return count;
}

uint32_t board_instructions(uint32_t from, uint32_t to) { return to - from; }

void board_timer_start(uint32_t period, void (*handler)(void)) {
    on_timer = handler;
    timer_ticks = period / INSTRUCTIONS_A_TICK;
    set_alarm();
    __asm__ volatile("csrs mie, %0" ::"r"(TIMER) : "memory");
}

void board_timer_stop(void) { __asm__ volatile("csrc mie, %0" ::"r"(TIMER) : "memory"); }
void board_interrupts_off(void) { __asm__ volatile("csrc mstatus, %0" ::"r"(INTERRUPTS) : "memory"); }
void board_interrupts_on(void) { __asm__ volatile("csrs mstatus, %0" ::"r"(INTERRUPTS) : "memory"); }
void board_wait_for_interrupt(void) { __asm__ volatile("wfi" ::: "memory"); }
