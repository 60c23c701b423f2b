/* A request's slot: taking it, and giving it back with a verdict. */
#include "module.h"

static bool holds_slot(const ngx_bdq_ticket_t *ticket) {
    return ticket != NULL && ticket->verdict == NGX_BDQ_ADMITTED;
}

ngx_table_elt_t *ngx_bdq_find_header(ngx_list_t *headers, ngx_str_t name) {
    for (ngx_list_part_t *part = &headers->part; part != NULL; part = part->next) {
        for (ngx_uint_t i = 0; i < part->nelts; i++) {
            ngx_table_elt_t *header = (ngx_table_elt_t *)part->elts + i;
            bool is_named = header->hash != 0 && header->key.len == name.len;
            if (is_named && ngx_strncasecmp(header->key.data, name.data, name.len) == 0) return header;
        }
    }
    return NULL;
}

/*
 * error_page can give the client any status, so the backend's own counts. The state has the first
 * status, which may be a 103, or nginx's own 502; headers_in has the last, which may be a stale page's.
 */
bool ngx_bdq_did_backend_serve(ngx_http_upstream_t *u) {
    static const ngx_str_t name = ngx_string("grpc-status");
    if (u->state == NULL || !glue_is_served(u->state->status) || !glue_is_served(u->headers_in.status_n)) return false;
    ngx_table_elt_t *grpc = ngx_bdq_find_header(&u->headers_in.trailers, name);
    if (grpc == NULL) grpc = ngx_bdq_find_header(&u->headers_in.headers, name);
    return grpc == NULL || glue_is_grpc_served(ngx_bdq_text(grpc->value));
}

/* The only way out of NGX_BDQ_ADMITTED, so no slot is released twice. */
void ngx_bdq_release(ngx_http_request_t *r, ngx_bdq_ticket_t *ticket, bool is_whole) {
    if (!holds_slot(ticket)) return;
    bool served = is_whole && (ticket->upstream != NULL ? ngx_bdq_did_backend_serve(ticket->upstream)
                                                        : glue_is_served(r->headers_out.status));
    ticket->verdict = served ? NGX_BDQ_COMPLETED : NGX_BDQ_ABANDONED;
    ngx_bdq_zone_release(ticket->zone, ticket->admitted_at, served);
}

static void end_visit(void *visit) { ngx_bdq_release(NULL, ((ngx_bdq_visit_t *)visit)->ticket, false); }

/* An internal redirect clears module contexts, so a visit lives among the pool's cleanups. */
ngx_bdq_visit_t *ngx_bdq_visit(ngx_http_request_t *r) {
    if (r->pool == NULL) return NULL;
    for (ngx_pool_cleanup_t *cleanup = r->pool->cleanup; cleanup != NULL; cleanup = cleanup->next) {
        if (cleanup->handler == end_visit) return cleanup->data;
    }
    return NULL;
}

ngx_bdq_visit_t *ngx_bdq_start_visit(ngx_http_request_t *r) {
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(r->pool, sizeof(ngx_bdq_visit_t));
    if (cleanup == NULL) return NULL;
    ngx_memzero(cleanup->data, sizeof(ngx_bdq_visit_t));
    cleanup->handler = end_visit;
    return cleanup->data;
}

static uint32_t priority_of(ngx_http_request_t *r, ngx_http_complex_value_t *priority) {
    ngx_str_t text;
    if (priority == NULL) return 0;
    return ngx_http_complex_value(r, priority, &text) == NGX_OK ? glue_priority(ngx_bdq_text(text)) : BDQ_MAX_CLASSES;
}

/* Asks the visit's gate, unless the request has already. Gives NGX_OK, or the status to end with. */
ngx_int_t ngx_bdq_ask(ngx_http_request_t *r, ngx_bdq_visit_t *visit, ngx_http_upstream_t *upstream) {
    ngx_bdq_loc_conf_t *conf = visit->gated;
    for (ngx_bdq_ticket_t *ticket = visit->ticket; ticket != NULL; ticket = ticket->earlier) {
        if (ticket->zone != conf->zone) continue;
        if (holds_slot(ticket) && upstream != NULL) ticket->upstream = upstream;
        return NGX_OK;
    }
    ngx_bdq_release(r, visit->ticket, false);

    uint32_t priority = priority_of(r, visit->sources[NGX_BDQ_PRIORITY]->priority);
    ngx_bdq_ticket_t *ticket = ngx_palloc(r->pool, sizeof *ticket);
    if (ticket == NULL) return NGX_HTTP_INTERNAL_SERVER_ERROR;
    *ticket = (ngx_bdq_ticket_t){visit->ticket, conf->zone, NGX_BDQ_ADMITTED, .upstream = upstream};
    visit->ticket = ticket;
    if (ngx_bdq_zone_admit(conf->zone, priority, &ticket->admitted_at)) return NGX_OK;

    bool dry_run = visit->sources[NGX_BDQ_DRY_RUN]->dry_run;
    visit->is_rejected = !dry_run;
    ticket->verdict = dry_run ? NGX_BDQ_REJECTED_DRY_RUN : NGX_BDQ_REJECTED;
    ngx_log_error(visit->sources[NGX_BDQ_LOG_LEVEL]->log_level, r->connection->log, 0, "rejected by bdq_gate \"%V\"%s",
                  &conf->zone->name, dry_run ? ", dry run" : "");
    return dry_run ? NGX_OK : (ngx_int_t)visit->sources[NGX_BDQ_STATUS]->status;
}
