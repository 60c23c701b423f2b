/* When a response's end gives a slot back, and what a rejection's response gains. */
#include "module.h"

static ngx_http_output_header_filter_pt next_header_filter;
static ngx_http_output_body_filter_pt next_body_filter;

static ngx_int_t add_retry_after(ngx_http_request_t *r, ngx_bdq_zone_t *zone) {
    static const ngx_str_t name = ngx_string("Retry-After");
    /* A proxied error page may bring its own. */
    if (ngx_bdq_find_header(&r->headers_out.headers, name) != NULL) return NGX_OK;

    u_char *text = ngx_pnalloc(r->pool, NGX_INT64_LEN);
    ngx_table_elt_t *header = text == NULL ? NULL : ngx_list_push(&r->headers_out.headers);
    if (header == NULL) return NGX_ERROR;
    u_char *end = ngx_sprintf(text, "%uL", ngx_bdq_zone_retry_after_seconds(zone));
    *header = (ngx_table_elt_t){.hash = 1, .key = name, .value = {end - text, text}};
    return NGX_OK;
}

/* The client needs no more. A backend that is still sending, as to the cache, keeps the slot until it ends. */
static void on_produced(ngx_http_request_t *r, ngx_bdq_ticket_t *ticket) {
    if (ticket == NULL) return;
    ticket->produced = true;
    bool awaits_backend = ticket->upstream != NULL && ticket->upstream->cleanup != NULL;
    if (!awaits_backend && r->postponed == NULL) ngx_bdq_release(r, ticket, true);
}

static ngx_int_t header_filter(ngx_http_request_t *r) {
    ngx_bdq_visit_t *visit = ngx_bdq_own_visit(r);
    if (visit == NULL) return next_header_filter(r);
    ngx_bdq_resume(r, visit);
    if (visit->rejection.status != 0) return ngx_bdq_post_rejection(r);

    ngx_bdq_ticket_t *ticket = visit->ticket;
    bool is_refused = ticket != NULL && ticket->verdict == NGX_BDQ_REJECTED && !ticket->is_stale;
    if (is_refused && r->headers_out.status >= NGX_HTTP_BAD_REQUEST && add_retry_after(r, ticket->zone) != NGX_OK) {
        return NGX_ERROR;
    }
    ngx_int_t result = next_header_filter(r);
    /* A tunnel has no deadline. */
    if (r->headers_out.status == NGX_HTTP_SWITCHING_PROTOCOLS) ngx_bdq_release(r, ticket, true);
    if (r->header_only) on_produced(r, ticket);
    return result;
}

static bool has_last_buffer(const ngx_chain_t *link) {
    while (link != NULL && !link->buf->last_buf) link = link->next;
    return link != NULL;
}

/*
 * First in the chain, so it sees the last buffer when the content is made, however slow the client.
 * Of the later filters, that for slices takes the mark off, and that for ranges puts it where the range ends.
 */
static ngx_int_t body_filter(ngx_http_request_t *r, ngx_chain_t *in) {
    bool was_last = has_last_buffer(in);
    ngx_int_t result = next_body_filter(r, in);
    if (was_last || has_last_buffer(in)) on_produced(r, ngx_bdq_latest_ticket(ngx_bdq_own_visit(r)));
    return result;
}

static ngx_int_t on_log(ngx_http_request_t *r) {
    ngx_bdq_ticket_t *ticket = ngx_bdq_latest_ticket(ngx_bdq_own_visit(r));
    if (ticket != NULL) ngx_bdq_release(r, ticket, ticket->produced && !r->connection->error);
    return NGX_OK;
}

ngx_int_t ngx_bdq_add_filters(ngx_conf_t *cf) {
    ngx_http_core_main_conf_t *core = ngx_http_conf_get_module_main_conf(cf, ngx_http_core_module);
    ngx_array_t *loggers = &core->phases[NGX_HTTP_LOG_PHASE].handlers;
    if (ngx_array_push(loggers) == NULL) return NGX_ERROR;

    /* Ahead of access_log, so that it logs the final verdict. */
    ngx_http_handler_pt *first = loggers->elts;
    ngx_memmove(first + 1, first, (loggers->nelts - 1) * sizeof *first);
    *first = on_log;

    next_header_filter = ngx_http_top_header_filter;
    ngx_http_top_header_filter = header_filter;
    next_body_filter = ngx_http_top_body_filter;
    ngx_http_top_body_filter = body_filter;
    return NGX_OK;
}
