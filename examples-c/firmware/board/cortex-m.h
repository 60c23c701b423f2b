/* What cortex-m.c needs from a board. */
#ifndef CORTEX_M_H
#define CORTEX_M_H

#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

/* The clock of SysTick and of board_counter. */
extern const uint32_t board_megahertz;

void board_counter_start(void);

#endif
