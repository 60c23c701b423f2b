/* Arm's MPS2, with the image AN385 (Cortex-M3), AN386 (Cortex-M4) or AN505 (Cortex-M33).
 * The counter is its timer 0, which counts down. */
#include "cortex-m.h"

#if __ARM_ARCH >= 8
const char board_name[] = "Cortex-M33";
const uint32_t board_megahertz = 20;
#define TIMER 0x50000000 /* as the secure world sees it */
#else
#ifdef __ARM_FP
const char board_name[] = "Cortex-M4F";
#else
const char board_name[] = "Cortex-M3";
#endif
const uint32_t board_megahertz = 25;
#define TIMER 0x40000000
#endif

#define TIMER_CONTROL REGISTER(TIMER)
#define TIMER_VALUE REGISTER(TIMER + 4)
#define TIMER_RELOAD REGISTER(TIMER + 8)

void board_counter_start(void) {
    TIMER_RELOAD = UINT32_MAX;
    TIMER_CONTROL = 1;
}

uint32_t board_counter(void) { return ~TIMER_VALUE; }
