/* The $bdq_gate_* variables. */
#include "module.h"

/* How a field of the snapshot is stored, and so how it is printed. */
typedef enum { COUNT64, COUNT32, SHARE, PER_TICK, TICKS64, TICKS_REAL } kind_t;

typedef struct {
    ngx_str_t name;
    size_t offset;
    kind_t kind;
} field_t;

#define FIELD(name, kind) {ngx_string("bdq_gate_" #name), offsetof(bdq_gate_metrics, name), kind}

static field_t fields[] = {
    FIELD(admitted, COUNT64),      FIELD(rejected, COUNT64), FIELD(completed, COUNT64),
    FIELD(abandoned, COUNT64),     FIELD(late, COUNT64),     FIELD(limit, COUNT32),
    FIELD(in_flight, COUNT32),     FIELD(lost, COUNT32),     FIELD(arrival_rate, PER_TICK),
    FIELD(service_rate, PER_TICK), FIELD(p_block, SHARE),    FIELD(p_late, SHARE),
    FIELD(mean_wait, TICKS_REAL),  FIELD(retry_after, TICKS64),
};

static ngx_str_t verdicts[] = {
    [NGX_BDQ_REJECTED] = ngx_string("REJECTED"),
    [NGX_BDQ_ADMITTED] = ngx_string("ADMITTED"),
    [NGX_BDQ_COMPLETED] = ngx_string("COMPLETED"),
    [NGX_BDQ_ABANDONED] = ngx_string("ABANDONED"),
};

static ngx_int_t found(ngx_http_variable_value_t *value, u_char *text, size_t length) {
    *value = (ngx_http_variable_value_t){.len = length, .valid = 1, .data = text};
    return NGX_OK;
}

static ngx_int_t not_found(ngx_http_variable_value_t *value) {
    value->not_found = 1;
    return NGX_OK;
}

/* The gate that the request last asked, or else that of its location. */
static ngx_bdq_zone_t *zone_of(ngx_http_request_t *r) {
    ngx_bdq_ticket_t *ticket = ngx_bdq_latest_ticket(r);
    ngx_bdq_loc_conf_t *conf = ngx_http_get_module_loc_conf(r, ngx_http_bdq_gate_module);
    return ticket != NULL ? ticket->zone : conf->zone;
}

static ngx_int_t get_verdict(ngx_http_request_t *r, ngx_http_variable_value_t *value, uintptr_t unused) {
    ngx_bdq_ticket_t *ticket = ngx_bdq_latest_ticket(r);
    if (ticket == NULL) return not_found(value);
    return found(value, verdicts[ticket->verdict].data, verdicts[ticket->verdict].len);
}

/*
 * nginx reads a variable once to size a buffer and again to fill it, and other workers move the
 * counts in between. So a request keeps its snapshot until its verdict or its location changes.
 */
typedef struct {
    ngx_bdq_zone_t *zone;
    ngx_int_t verdict;
    bdq_gate_metrics metrics;
} view_t;

static const bdq_gate_metrics *snapshot_of(ngx_http_request_t *r, ngx_bdq_zone_t *zone) {
    view_t *view = ngx_http_get_module_ctx(r, ngx_http_bdq_gate_module);
    if (view == NULL) {
        view = ngx_pcalloc(r->pool, sizeof *view);
        if (view == NULL) return NULL;
        ngx_http_set_ctx(r, view, ngx_http_bdq_gate_module);
    }
    ngx_bdq_ticket_t *ticket = ngx_bdq_latest_ticket(r);
    ngx_int_t verdict = ticket != NULL ? (ngx_int_t)ticket->verdict : -1;
    if (view->zone != zone || view->verdict != verdict) *view = (view_t){zone, verdict, ngx_bdq_zone_snapshot(zone)};
    return &view->metrics;
}

static u_char *print(u_char *text, size_t room, const void *field, kind_t kind) {
    const double second = NGX_BDQ_TICKS_PER_SECOND;
    switch (kind) {
    case COUNT64: return ngx_snprintf(text, room, "%uL", *(const uint64_t *)field);
    case COUNT32: return ngx_snprintf(text, room, "%uD", *(const uint32_t *)field);
    case SHARE: return ngx_snprintf(text, room, "%.6f", (double)*(const float *)field);
    case PER_TICK: return ngx_snprintf(text, room, "%.3f", *(const float *)field * second);
    case TICKS64: return ngx_snprintf(text, room, "%.3f", *(const uint64_t *)field / second);
    case TICKS_REAL: return ngx_snprintf(text, room, "%.3f", *(const float *)field / second);
    }
    return text;
}

static ngx_int_t get_field(ngx_http_request_t *r, ngx_http_variable_value_t *value, uintptr_t index) {
    enum { ROOM = NGX_INT64_LEN + 8 };
    ngx_bdq_zone_t *zone = zone_of(r);
    if (zone == NULL) return not_found(value);
    const bdq_gate_metrics *metrics = snapshot_of(r, zone);
    u_char *text = ngx_pnalloc(r->pool, ROOM);
    if (metrics == NULL || text == NULL) return NGX_ERROR;
    u_char *end = print(text, ROOM, (const u_char *)metrics + fields[index].offset, fields[index].kind);
    return found(value, text, end - text);
}

static ngx_int_t add(ngx_conf_t *cf, ngx_str_t *name, ngx_http_get_variable_pt get, uintptr_t data) {
    ngx_http_variable_t *variable = ngx_http_add_variable(cf, name, NGX_HTTP_VAR_NOCACHEABLE);
    if (variable == NULL) return NGX_ERROR;
    variable->get_handler = get;
    variable->data = data;
    return NGX_OK;
}

ngx_int_t ngx_bdq_add_variables(ngx_conf_t *cf) {
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        if (add(cf, &fields[i].name, get_field, i) != NGX_OK) return NGX_ERROR;
    }
    ngx_str_t status = ngx_string("bdq_gate_status");
    return add(cf, &status, get_verdict, 0);
}
