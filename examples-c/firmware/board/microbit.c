/* The BBC micro:bit. The counter is the nRF51's timer 0. */
#include "cortex-m.h"

#define TIMER_START REGISTER(0x40008000)
#define TIMER_CAPTURE REGISTER(0x40008040)
#define TIMER_BIT_MODE REGISTER(0x40008508)
#define TIMER_PRESCALER REGISTER(0x40008510)
#define TIMER_CAPTURED REGISTER(0x40008540)

const char board_name[] = "Cortex-M0";
const uint32_t board_megahertz = 16;

void board_counter_start(void) {
    TIMER_BIT_MODE = 3; /* 32 bits */
    TIMER_PRESCALER = 0;
    TIMER_START = 1;
}

uint32_t board_counter(void) {
    TIMER_CAPTURE = 1;
    return TIMER_CAPTURED;
}
