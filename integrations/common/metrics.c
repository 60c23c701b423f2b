/* A snapshot's fields by name, and as Prometheus's text. */
#include "glue.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define FIELD(name, suffix, kind, help) {#name, #name suffix, offsetof(bdq_gate_metrics, name), kind, help}

const glue_field glue_fields[GLUE_FIELDS] = {
    FIELD(admitted, "_total", GLUE_TOTAL, "Requests let in."),
    FIELD(rejected, "_total", GLUE_TOTAL, "Requests turned away, or that a dry run would have turned away."),
    FIELD(completed, "_total", GLUE_TOTAL, "Requests that the backend served."),
    FIELD(abandoned, "_total", GLUE_TOTAL, "Requests that ended unserved."),
    FIELD(late, "_total", GLUE_TOTAL, "Requests that ended after the deadline."),
    FIELD(limit, "", GLUE_COUNT, "The most requests that may now be in flight."),
    FIELD(in_flight, "", GLUE_COUNT, "Requests admitted and not yet ended."),
    FIELD(lost, "", GLUE_COUNT, "Requests in flight so long that they no longer count against the limit."),
    FIELD(out_of_reach, "", GLUE_COUNT, "1 if no limit would meet the deadline."),
    FIELD(arrival_rate, "", GLUE_PER_TICK, "Requests offered per second."),
    FIELD(service_rate, "", GLUE_PER_TICK, "Requests that one busy server completes per second."),
    FIELD(p_block, "", GLUE_SHARE, "The share of requests that the gate expects to turn away."),
    FIELD(p_late, "", GLUE_SHARE, "The share of recent requests that were late."),
    FIELD(mean_wait, "_seconds", GLUE_REAL_TICKS, "How long the gate expects a request to wait for a server."),
    FIELD(retry_after, "_seconds", GLUE_TICKS, "How long the requests in flight will take."),
};

size_t glue_print_field(char text[GLUE_NUMBER_ROOM], const glue_field *field, const bdq_gate_metrics *metrics) {
    const void *at = (const char *)metrics + field->offset;
    const double second = GLUE_TICKS_PER_SECOND;
#define PRINT(...) (size_t) snprintf(text, GLUE_NUMBER_ROOM, __VA_ARGS__)
    switch (field->kind) {
    case GLUE_TOTAL: return PRINT("%" PRIu64, *(const uint64_t *)at);
    case GLUE_COUNT: return PRINT("%" PRIu32, *(const uint32_t *)at);
    case GLUE_SHARE: return PRINT("%.6f", (double)*(const float *)at);
    case GLUE_PER_TICK: return PRINT("%.3f", *(const float *)at * second);
    case GLUE_TICKS: return PRINT("%.3f", (double)*(const uint64_t *)at / second);
    default: return PRINT("%.3f", *(const float *)at / second);
    }
}

typedef struct {
    char *text;
    size_t len;
} page;

static void put(page *page, const char *data, size_t len) {
    if (page->text != NULL) memcpy(page->text + page->len, data, len);
    page->len += len;
}

static void put_all(page *page, const char *const *parts) {
    for (; *parts != NULL; parts++) put(page, *parts, strlen(*parts));
}

#define PUT(page, ...) put_all(page, (const char *const[]){__VA_ARGS__, NULL})

static void put_label(page *page, glue_text name) {
    for (const char *c = name.data; c < name.data + name.len; c++) {
        if (*c == '\\' || *c == '"' || *c == '\n') PUT(page, "\\");
        put(page, *c == '\n' ? "n" : c, 1);
    }
}

size_t glue_prometheus(char *text, const glue_report *reports, size_t count) {
    page page = {text, 0};
    for (const glue_field *field = glue_fields; field < glue_fields + GLUE_FIELDS; field++) {
        PUT(&page, "# HELP bdq_gate_", field->exported, " ", field->help, "\n");
        PUT(&page, "# TYPE bdq_gate_", field->exported, field->kind == GLUE_TOTAL ? " counter\n" : " gauge\n");
        for (size_t i = 0; i < count; i++) {
            char number[GLUE_NUMBER_ROOM];
            glue_print_field(number, field, &reports[i].metrics);
            PUT(&page, "bdq_gate_", field->exported, "{gate=\"");
            put_label(&page, reports[i].name);
            PUT(&page, "\"} ", number, "\n");
        }
    }
    return page.len;
}
