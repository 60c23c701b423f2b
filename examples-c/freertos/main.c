/* A gate on FreeRTOS, through light load, an overload and a slowdown. See docs/firmware.md. */
#include "work.h"

#include <FreeRTOS.h>
#include <bdq.h>
#include <queue.h>
#include <stdio.h>
#include <stdlib.h>
#include <task.h>

enum { DEADLINE = 100, PHASE = 4000, CAPACITY = 64 }; /* A tick is a millisecond. */

static volatile unsigned job_length, served, late;

static void require(bdq_status status) {
    if (status == BDQ_OK) return;
    puts(bdq_status_message(status));
    exit(EXIT_FAILURE);
}

static void do_job(TickType_t admitted_at) {
    work_for(job_length);
    late += (TickType_t)(xTaskGetTickCount() - admitted_at) > DEADLINE;
    served++;
}

static bdq_gate gate;
static QueueHandle_t jobs;

/* An interrupt offers a job, and the gate sheds it if it would be late. */
static void on_job(void) {
    TickType_t now = xTaskGetTickCountFromISR();
    BaseType_t woken = pdFALSE;
    if (bdq_gate_admit(&gate, now)) xQueueSendFromISR(jobs, &now, &woken);
    portYIELD_FROM_ISR(woken);
}

/* A task serves the admitted jobs, and tells the gate when each is done. */
static void serve(void *unused) {
    (void)unused;
    for (TickType_t admitted_at;;) {
        if (!xQueueReceive(jobs, &admitted_at, portMAX_DELAY)) continue;
        do_job(admitted_at);
        taskENTER_CRITICAL();
        bdq_gate_complete(&gate, admitted_at, xTaskGetTickCount());
        taskEXIT_CRITICAL();
    }
}

/* Another lets the gate learn. That is slow, so it works on a copy while jobs keep arriving. */
static void refresh(void *unused) {
    (void)unused;
    for (;; vTaskDelay(DEADLINE / 4)) {
        taskENTER_CRITICAL();
        bdq_gate copy = gate;
        taskEXIT_CRITICAL();
        require(bdq_gate_refresh(&copy, xTaskGetTickCount()));
        taskENTER_CRITICAL();
        bdq_status status = bdq_gate_adopt(&gate, &copy);
        taskEXIT_CRITICAL();
        require(status);
    }
}

static void start(void) {
    /* The gate never lets more than `capacity` in, so the queue cannot overflow. */
    bdq_gate_config config = {.deadline = DEADLINE, .capacity = CAPACITY, .clock_bits = 8 * sizeof(TickType_t)};
    require(bdq_gate_init(&gate, &config));
    jobs = xQueueCreate(CAPACITY, sizeof(TickType_t));
    xTaskCreate(serve, "serve", 256, NULL, 1, NULL);
    xTaskCreate(refresh, "refresh", 512, NULL, 2, NULL);
}

static unsigned shed(void) {
    bdq_gate_metrics metrics;
    taskENTER_CRITICAL();
    bdq_gate copy = gate;
    taskEXIT_CRITICAL();
    require(bdq_gate_snapshot(&copy, &metrics));
    return (unsigned)metrics.rejected;
}

/* Fails unless light load is let in, an overload keeps the processor busy, and 99% are on time. */
static void run_phases(void *unused) {
    (void)unused;
    static const struct {
        const char *name;
        unsigned rate, job_length;
    } phases[] = {{"calm", 100, 4}, {"overload", 750, 4}, {"slower", 750, 8}, {"after", 100, 4}};
    bool ok = true;
    puts("phase     served  late  shed");
    for (size_t i = 0; i < sizeof phases / sizeof *phases; i++) {
        unsigned served_before = served, late_before = late, shed_before = shed();
        job_length = phases[i].job_length;
        work_set_rate(phases[i].rate);
        vTaskDelay(PHASE);
        unsigned done = served - served_before, refused = shed() - shed_before;
        printf("%-8s  %6u  %4u  %4u\n", phases[i].name, done, late - late_before, refused);
        bool is_overload = phases[i].rate * job_length > 1000;
        ok &= is_overload ? done * job_length >= PHASE * 9 / 10 : refused <= done / 50;
    }
    /* Without INCLUDE_vTaskSuspend, a wait of portMAX_DELAY ends. The tasks must outlive that. */
    work_set_rate(0);
    if (sizeof(TickType_t) == 2) vTaskDelay(portMAX_DELAY), vTaskDelay(PHASE);
    exit(ok && late <= served / 100 ? EXIT_SUCCESS : EXIT_FAILURE);
}

int main(void) {
    start();
    xTaskCreate(run_phases, "phases", 1024, NULL, 3, NULL);
    work_init(on_job);
    /* newlib allocates stdout's buffer now. From a task's stack, it would think that the heap was full. */
    puts("FreeRTOS " tskKERNEL_VERSION_NUMBER);
    vTaskStartScheduler();
    return EXIT_FAILURE;
}
