#include "work.h"

#include <FreeRTOS.h>
#include <cortex-m.h>
#include <string.h>

#define VECTOR_TABLE REGISTER(0xe000ed08)
#define INTERRUPT_ENABLE REGISTER(0xe000e100)
#define INTERRUPT_PRIORITY ((volatile uint8_t *)0xe000e400)
#define TIMER_CONTROL REGISTER(0x40001000)
#define TIMER_RELOAD REGISTER(0x40001008)
#define TIMER_CLEAR REGISTER(0x4000100c)

enum { SVC = 11, PEND_SV = 14, SYSTICK = 15, FIRST_INTERRUPT = 16, TIMER_1 = 9, TIMER_HZ = 2000 };

void vPortSVCHandler(void), xPortPendSVHandler(void), xPortSysTickHandler(void);

static void (*vectors[64])(void) __attribute__((aligned(256)));
static void (*on_work)(void);
static volatile unsigned rate;

static void on_timer(void) {
    static uint32_t noise = 1;
    TIMER_CLEAR = 1;
    noise = noise * 1664525 + 1013904223;
    if ((noise >> 8) % TIMER_HZ < rate) on_work();
}

void work_init(void (*handler)(void)) {
    on_work = handler;
    memcpy(vectors, (const void *)VECTOR_TABLE, FIRST_INTERRUPT * sizeof *vectors);
    vectors[SVC] = vPortSVCHandler;
    vectors[PEND_SV] = xPortPendSVHandler;
    vectors[SYSTICK] = xPortSysTickHandler;
    vectors[FIRST_INTERRUPT + TIMER_1] = on_timer;
    VECTOR_TABLE = (uint32_t)vectors;

    /* A critical section masks only the interrupts at this priority or a lower one. */
    INTERRUPT_PRIORITY[TIMER_1] = configMAX_SYSCALL_INTERRUPT_PRIORITY;
    INTERRUPT_ENABLE = 1u << TIMER_1;
    TIMER_RELOAD = configCPU_CLOCK_HZ / TIMER_HZ;
    TIMER_CONTROL = 9; /* counting and interrupting */
}

void work_set_rate(unsigned per_second) { rate = per_second; }

void work_for(unsigned milliseconds) {
    for (uint32_t start = board_counter(); board_counter() - start < milliseconds * board_megahertz * 1000;) continue;
}
