/* Arm's MPS2 with the AN386 image. The counter is its timer 0, which counts down. */
#include "cortex-m.h"

#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004)
#define TIMER_RELOAD REGISTER(0x40000008)

const char board_name[] = "Cortex-M4F";
const uint32_t board_megahertz = 25;

void board_counter_start(void) {
    TIMER_RELOAD = UINT32_MAX;
    TIMER_CONTROL = 1;
}

uint32_t board_counter(void) { return ~TIMER_VALUE; }
