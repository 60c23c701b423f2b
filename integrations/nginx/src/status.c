/* The content handler of bdq_gate_metrics. */
#include "module.h"

ngx_int_t ngx_bdq_send_metrics(ngx_http_request_t *r) {
    static ngx_str_t type = ngx_string("text/plain; version=0.0.4; charset=utf-8");
    if (!(r->method & (NGX_HTTP_GET | NGX_HTTP_HEAD))) return NGX_HTTP_NOT_ALLOWED;

    ngx_bdq_main_conf_t *conf = ngx_http_get_module_main_conf(r, ngx_http_bdq_gate_module);
    ngx_bdq_zone_t **zones = conf->zones.elts;
    size_t count = conf->zones.nelts;
    glue_report *reports = ngx_palloc(r->pool, count * sizeof *reports);
    if (reports == NULL) return NGX_HTTP_INTERNAL_SERVER_ERROR;
    for (size_t i = 0; i < count; i++) {
        reports[i] = (glue_report){ngx_bdq_text(zones[i]->name), ngx_bdq_zone_snapshot(zones[i])};
    }

    ngx_http_complex_value_t page = {.value.data = ngx_pnalloc(r->pool, glue_prometheus(NULL, reports, count))};
    if (page.value.data == NULL) return NGX_HTTP_INTERNAL_SERVER_ERROR;
    page.value.len = glue_prometheus((char *)page.value.data, reports, count);
    return ngx_http_send_response(r, NGX_HTTP_OK, &type, &page);
}
