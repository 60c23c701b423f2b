/* What a program gets from each emulated board: MPS2 (Cortex-M3, M4 and M33), microbit
 * (Cortex-M0, with 256 KiB of flash and 16 KiB of RAM) and virt (RISC-V).
 *
 * The C library is semihosted: printf and fopen reach the host, and what main returns is QEMU's
 * exit code. A processor fault prints a line and exits with BOARD_FAULT. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

enum { BOARD_FAULT = 70 };

extern const char board_name[];

/* A reading of a counter that QEMU advances with each instruction. */
uint32_t board_counter(void);

/* The instructions between two readings, up to 600 million. */
uint32_t board_instructions(uint32_t from, uint32_t to);

/* Calls `handler` from a timer interrupt about every `period` instructions (1,000 to 2 million). */
void board_timer_start(uint32_t period, void (*handler)(void));
void board_timer_stop(void);

void board_interrupts_off(void);
void board_interrupts_on(void);
void board_wait_for_interrupt(void);

#endif
