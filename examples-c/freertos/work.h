/* Work that arrives by interrupt, on QEMU's mps2-an386. */
#ifndef WORK_H
#define WORK_H

/* Points the processor's vectors at FreeRTOS, and the interrupt of timer 1 at `handler`. */
void work_init(void (*handler)(void));

/* Interrupts come at random, this many a second on average, up to 2,000. */
void work_set_rate(unsigned per_second);

/* Keeps the processor busy for about so long. */
void work_for(unsigned milliseconds);

#endif
