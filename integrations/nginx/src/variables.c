/* The $bdq_gate_* variables. */
#include "module.h"

static ngx_str_t verdicts[] = {
    [NGX_BDQ_REJECTED] = ngx_string("REJECTED"),
    [NGX_BDQ_REJECTED_DRY_RUN] = ngx_string("REJECTED_DRY_RUN"),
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
    ngx_bdq_ticket_t *ticket = ngx_bdq_latest_ticket(ngx_bdq_visit(r));
    ngx_bdq_loc_conf_t *conf = ngx_http_get_module_loc_conf(r, ngx_http_bdq_gate_module);
    return ticket != NULL ? ticket->zone : conf->zone;
}

static ngx_int_t get_verdict(ngx_http_request_t *r, ngx_http_variable_value_t *value, uintptr_t unused) {
    ngx_bdq_ticket_t *ticket = ngx_bdq_latest_ticket(ngx_bdq_visit(r));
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
    ngx_bdq_ticket_t *ticket = ngx_bdq_latest_ticket(ngx_bdq_visit(r));
    ngx_int_t verdict = ticket != NULL ? (ngx_int_t)ticket->verdict : -1;
    if (view->zone != zone || view->verdict != verdict) *view = (view_t){zone, verdict, ngx_bdq_zone_snapshot(zone)};
    return &view->metrics;
}

static ngx_int_t get_field(ngx_http_request_t *r, ngx_http_variable_value_t *value, uintptr_t index) {
    ngx_bdq_zone_t *zone = zone_of(r);
    if (zone == NULL) return not_found(value);
    const bdq_gate_metrics *metrics = snapshot_of(r, zone);
    u_char *text = ngx_pnalloc(r->pool, GLUE_NUMBER_ROOM);
    if (metrics == NULL || text == NULL) return NGX_ERROR;
    return found(value, text, glue_print_field((char *)text, &glue_fields[index], metrics));
}

static ngx_int_t add(ngx_conf_t *cf, ngx_str_t *name, ngx_http_get_variable_pt get, uintptr_t data) {
    ngx_http_variable_t *variable = ngx_http_add_variable(cf, name, NGX_HTTP_VAR_NOCACHEABLE);
    if (variable == NULL) return NGX_ERROR;
    variable->get_handler = get;
    variable->data = data;
    return NGX_OK;
}

ngx_int_t ngx_bdq_add_variables(ngx_conf_t *cf) {
    for (size_t i = 0; i < GLUE_FIELDS; i++) {
        u_char text[64];
        ngx_str_t name = {ngx_snprintf(text, sizeof text, "bdq_gate_%s", glue_fields[i].name) - text, text};
        if (add(cf, &name, get_field, i) != NGX_OK) return NGX_ERROR;
    }
    ngx_str_t status = ngx_string("bdq_gate_status");
    return add(cf, &status, get_verdict, 0);
}
