/* Startup and the timer, for any Cortex-M. */
#include "cortex-m.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SYSTICK_CONTROL REGISTER(0xe000e010)
#define SYSTICK_RELOAD REGISTER(0xe000e014)
#define SYSTICK_VALUE REGISTER(0xe000e018)
#define COPROCESSOR_ACCESS REGISTER(0xe000ed88)

enum { NANOSECONDS_AN_INSTRUCTION = 256 }; /* -icount shift=8 */

extern char data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];
void initialise_monitor_handles(void);
int main(void);

void reset(void) {
#ifdef __ARM_FP
    COPROCESSOR_ACCESS |= 0xfu << 20;
    __asm__ volatile("dsb; isb" ::: "memory");
#endif
    memcpy(data_start, data_image, (size_t)(data_end - data_start));
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    initialise_monitor_handles();
    board_counter_start();
    exit(main());
}

/* newlib's exit refers to this, which its own startup files would define. */
void _fini(void) {}

static void fault(void) {
    puts("processor fault");
    exit(BOARD_FAULT);
}

static void (*volatile on_timer)(void);

static void systick(void) { on_timer(); }

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*reset)(void), (*faults[13])(void), (*systick)(void);
} vectors = {stack_top, reset, {fault, fault, fault, fault, fault}, systick};

uint32_t board_instructions(uint32_t from, uint32_t to) {
    uint32_t ticks_a_thousand = board_megahertz * NANOSECONDS_AN_INSTRUCTION;
    return (uint32_t)(((uint64_t)(to - from) * 1000 + ticks_a_thousand / 2) / ticks_a_thousand);
}

void board_timer_start(uint32_t period, void (*handler)(void)) {
    on_timer = handler;
    SYSTICK_RELOAD = (uint32_t)((uint64_t)period * board_megahertz * NANOSECONDS_AN_INSTRUCTION / 1000) - 1;
    SYSTICK_VALUE = 0;
    SYSTICK_CONTROL = 7; /* counting, interrupting, on the processor's clock */
}

void board_timer_stop(void) { SYSTICK_CONTROL = 0; }
void board_interrupts_off(void) { __asm__ volatile("cpsid i" ::: "memory"); }
void board_interrupts_on(void) { __asm__ volatile("cpsie i" ::: "memory"); }
void board_wait_for_interrupt(void) { __asm__ volatile("wfi" ::: "memory"); }
