/* The steady state of a queue, and a forecast from the tasks in it now. Try --help. */
#include <bdq.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ARRIVAL, SERVICE, SERVERS, CAPACITY, RENEGE, FEEDBACK, RESUBMIT, START, TIME, TOLERANCE, OPTIONS };
enum { FORECAST_ROWS = 6 };

static struct {
    const char *name;
    double value;
    bool whole;
    const char *help;
} options[OPTIONS] = {
    [ARRIVAL] = {"arrival-rate", 85, false, "tasks offered per second"},
    [SERVICE] = {"service-rate", 30, false, "services per second of one busy server"},
    [SERVERS] = {"servers", 3, true, "number of servers"},
    [CAPACITY] = {"capacity", 50, true, "most tasks in the system, or \"unbounded\""},
    [RENEGE] = {"renege-rate", 0.4, false, "rate at which each waiting task gives up"},
    [FEEDBACK] = {"feedback", 0.15, false, "chance that a served task rejoins the tail"},
    [RESUBMIT] = {"resubmit", 0, false, "chance that a task that gave up rejoins the tail"},
    [START] = {"start", 7, true, "tasks in the system at time 0; a smaller capacity lowers the default"},
    [TIME] = {"time", 3, false, "seconds to look ahead"},
    [TOLERANCE] = {"tolerance", 1e-12, false, "most summed error of the forecast's probabilities"},
};

static void fail(const char *subject, const char *problem) {
    fprintf(stderr, "demo: %s: %s\n", subject, problem);
    exit(EXIT_FAILURE);
}

static void require(const char *subject, bdq_status status) {
    if (status != BDQ_OK) fail(subject, bdq_status_message(status));
}

static void print_help(void) {
    puts("Usage: demo [--NAME VALUE | --NAME=VALUE]...\n");
    for (int i = 0; i < OPTIONS; i++)
        printf("  --%-13s %-6g %s\n", options[i].name, options[i].value, options[i].help);
}

/* The option that "--name" or "--name=value" means. A field's own spelling, with _, works too. */
static int find_option(const char *argument) {
    char name[32] = "";
    if (strncmp(argument, "--", 2) == 0) sscanf(argument + 2, "%31[^=]", name);
    for (char *c = name; (c = strchr(c, '_')) != NULL;) *c = '-';
    for (int i = 0; i < OPTIONS; i++)
        if (strcmp(name, options[i].name) == 0) return i;
    fail(argument, "no such option; try --help");
    return -1;
}

static double parse_value(int option, const char *text) {
    if (option == CAPACITY && strcmp(text, "unbounded") == 0) return BDQ_UNBOUNDED;
    char *end;
    double value = strtod(text, &end);
    if (end == text || *end != '\0') fail(options[option].name, "needs a number");
    if (options[option].whole && !(value >= 0 && value <= UINT32_MAX && value == floor(value)))
        fail(options[option].name, "needs a whole number from 0 to 4294967295");
    return value;
}

static void parse_arguments(char **argument) {
    bool start_given = false;
    for (; *argument; argument++) {
        if (strcmp(*argument, "--help") == 0 || strcmp(*argument, "-h") == 0) {
            print_help();
            exit(EXIT_SUCCESS);
        }
        int option = find_option(*argument);
        const char *equals = strchr(*argument, '=');
        const char *text = equals ? equals + 1 : *++argument;
        options[option].value = parse_value(option, text ? text : "");
        start_given |= option == START;
    }
    if (options[START].value > options[CAPACITY].value) {
        if (start_given) fail("start", "must not be more than capacity");
        options[START].value = options[CAPACITY].value;
    }
}

static void print_steady_state(const bdq_queue *queue) {
    bdq_metrics m;
    require("steady state", bdq_queue_steady(queue, &m));

    printf("Arrivals %g/s, %lu servers at %g/s, ", queue->arrival_rate, (unsigned long)queue->servers,
           queue->service_rate);
    if (queue->capacity == BDQ_UNBOUNDED) printf("unbounded");
    else printf("%lu places", (unsigned long)queue->capacity);
    printf(", reneging %g/s, feedback %g, resubmit %g\n\nSteady state\n", queue->renege_rate, queue->feedback,
           queue->resubmit);
#define SHOW(field, meaning) printf("  %-15s %-21.15g %s\n", #field, m.field, meaning)
    SHOW(p_block, "an arrival is turned away");
    SHOW(p_wait, "an arrival has to queue");
    SHOW(p_immediate, "an arrival starts at once");
    SHOW(p_empty, "the system is empty");
    SHOW(p_abandon, "an arrival is admitted and leaves unserved");
    SHOW(mean_in_system, "tasks");
    SHOW(mean_in_queue, "tasks");
    SHOW(mean_wait, "seconds");
    SHOW(mean_response, "seconds");
    SHOW(throughput, "tasks served per second");
    SHOW(utilization, "share of the servers that are busy");
}

static void print_forecast(const bdq_queue *queue, size_t start, double horizon, double tolerance) {
    size_t states = (size_t)queue->capacity + 1, work_len = BDQ_TRANSIENT_WORK_LEN(states);
    /* Only because the size comes from the command line: fixed arrays do as well. */
    double *p = malloc(states * sizeof *p), *work = malloc(work_len * sizeof *work);
    if (!p || !work) fail("forecast", "out of memory");

    printf("\nForecast from %zu tasks\n  %-10s %-21s %-15s %-15s %s\n", start, "t", "p_block", "mean_in_system",
           "mean_in_queue", "utilization");
    for (int row = horizon == 0 ? FORECAST_ROWS : 1; row <= FORECAST_ROWS; row++) {
        /* Each row starts afresh, so that errors do not add up from row to row. */
        double t = horizon * ((double)row / FORECAST_ROWS);
        for (size_t n = 0; n < states; n++) p[n] = n == start;
        bdq_transient_metrics m;
        require("forecast", bdq_queue_transient(queue, t, tolerance, p, states, work, work_len));
        require("forecast", bdq_queue_transient_metrics(queue, p, states, &m));
        printf("  %-10g %-21.15g %-15.9g %-15.9g %.9g\n", t, m.p_block, m.mean_in_system, m.mean_in_queue,
               m.utilization);
    }
    free(p);
    free(work);
}

int main(int argc, char **argv) {
    if (argc > 1) parse_arguments(argv + 1);
    const bdq_queue queue = {
        .arrival_rate = options[ARRIVAL].value,
        .service_rate = options[SERVICE].value,
        .renege_rate = options[RENEGE].value,
        .feedback = options[FEEDBACK].value,
        .resubmit = options[RESUBMIT].value,
        .servers = (uint32_t)options[SERVERS].value,
        .capacity = (uint32_t)options[CAPACITY].value,
    };
    print_steady_state(&queue);
    if (queue.capacity == BDQ_UNBOUNDED) puts("\nA forecast needs a bounded capacity.");
    else print_forecast(&queue, (size_t)options[START].value, options[TIME].value, options[TOLERANCE].value);
    return EXIT_SUCCESS;
}
