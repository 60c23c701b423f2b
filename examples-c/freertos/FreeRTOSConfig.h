#ifndef FREERTOS_CONFIG_H
#define FREERTOS_CONFIG_H

#include <assert.h>

#define configCPU_CLOCK_HZ 25000000
#define configTICK_RATE_HZ 1000
#ifndef configTICK_TYPE_WIDTH_IN_BITS
#define configTICK_TYPE_WIDTH_IN_BITS TICK_TYPE_WIDTH_32_BITS
#endif
/* The tick counter wraps during the run. */
#define configINITIAL_TICK_COUNT (0xffffffffu - 6000)
#define configUSE_PREEMPTION 1
#define configUSE_IDLE_HOOK 0
#define configUSE_TICK_HOOK 0
#define configMAX_PRIORITIES 4
#define configMINIMAL_STACK_SIZE 128
#define configTOTAL_HEAP_SIZE 32768
#define configMAX_SYSCALL_INTERRUPT_PRIORITY (5 << 5)
#define configASSERT(holds) assert(holds)
#define INCLUDE_vTaskDelay 1

#endif
