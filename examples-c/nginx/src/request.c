/* A request's way through a gate: when it takes a slot, and when and how it gives it back. */
#include "module.h"

static ngx_http_output_header_filter_pt next_header_filter;
static ngx_http_output_body_filter_pt next_body_filter;

static bool holds_slot(const ngx_bdq_ticket_t *ticket) {
    return ticket != NULL && ticket->verdict == NGX_BDQ_ADMITTED;
}

/* The only way out of NGX_BDQ_ADMITTED, so no slot is released twice. */
static void release(ngx_bdq_ticket_t *ticket, bool served) {
    if (!holds_slot(ticket)) return;
    ticket->verdict = served ? NGX_BDQ_COMPLETED : NGX_BDQ_ABANDONED;
    ngx_bdq_zone_release(ticket->zone, ticket->admitted_at, served);
}

static void on_cleanup(void *ticket) { release(ticket, false); }

/* An internal redirect clears module contexts, so tickets live among the pool's cleanups. */
ngx_bdq_ticket_t *ngx_bdq_latest_ticket(ngx_http_request_t *r) {
    if (r->pool == NULL) return NULL;
    for (ngx_pool_cleanup_t *cleanup = r->pool->cleanup; cleanup != NULL; cleanup = cleanup->next) {
        if (cleanup->handler == on_cleanup) return cleanup->data;
    }
    return NULL;
}

static ngx_bdq_ticket_t *own_ticket(ngx_http_request_t *r) {
    return r == r->main ? ngx_bdq_latest_ticket(r) : NULL;
}

static bool went_upstream(ngx_http_request_t *r, const ngx_bdq_ticket_t *ticket) {
    return r->upstream != ticket->earlier_upstream;
}

/* error_page can give the client any status, so the upstream's own is the one that counts. */
static bool was_served(ngx_http_request_t *r, const ngx_bdq_ticket_t *ticket) {
    ngx_uint_t status = r->headers_out.status;
    if (went_upstream(r, ticket)) {
        /* It has no state if no server was tried, as on a cache hit. */
        status = r->upstream != NULL && r->upstream->state != NULL ? r->upstream->state->status : 0;
    }
    return status != 0 && status < NGX_HTTP_INTERNAL_SERVER_ERROR && status != NGX_HTTP_CLIENT_CLOSED_REQUEST;
}

/* What is not a number is the lowest class, so that a missing value earns nothing. */
static uint32_t priority_of(ngx_http_request_t *r, ngx_http_complex_value_t *priority) {
    if (priority == NULL) return 0;
    ngx_str_t text;
    if (ngx_http_complex_value(r, priority, &text) != NGX_OK) return BDQ_MAX_CLASSES;
    ngx_int_t number = ngx_atoi(text.data, text.len);
    return number == NGX_ERROR || number > BDQ_MAX_CLASSES ? BDQ_MAX_CLASSES : (uint32_t)number;
}

/* Whether a request that was redirected here has yet to ask this location's gate. */
static bool must_ask(ngx_http_request_t *r, const ngx_bdq_ticket_t *latest, const ngx_bdq_zone_t *zone) {
    bool is_error_page = latest != NULL && r->err_status >= NGX_HTTP_BAD_REQUEST;
    if (zone == NULL || is_error_page) return false;
    for (const ngx_bdq_ticket_t *ticket = latest; ticket != NULL; ticket = ticket->earlier) {
        if (ticket->zone == zone) return false;
    }
    return true;
}

/* Runs after the access checks and limit_req's delay, and again after each internal redirect. */
static ngx_int_t on_precontent(ngx_http_request_t *r) {
    if (r != r->main) return NGX_DECLINED;
    ngx_bdq_loc_conf_t *conf = ngx_http_get_module_loc_conf(r, ngx_http_bdq_gate_module);
    ngx_bdq_ticket_t *latest = ngx_bdq_latest_ticket(r);
    bool ask = must_ask(r, latest, conf->zone);

    if (holds_slot(latest) && latest->zone != conf->zone) {
        /* With no backend tried yet, as after try_files, the slot goes along to an ungated location. */
        if (went_upstream(r, latest)) {
            release(latest, was_served(r, latest));
        } else if (ask) {
            release(latest, false);
        }
    }
    if (!ask) return NGX_DECLINED;

    uint32_t priority = priority_of(r, conf->priority);
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(r->pool, sizeof(ngx_bdq_ticket_t));
    if (cleanup == NULL) return NGX_HTTP_INTERNAL_SERVER_ERROR;
    ngx_bdq_ticket_t *ticket = cleanup->data;
    *ticket = (ngx_bdq_ticket_t){
        .earlier = latest, .zone = conf->zone, .verdict = NGX_BDQ_REJECTED, .earlier_upstream = r->upstream};
    cleanup->handler = on_cleanup;

    if (ngx_bdq_zone_admit(conf->zone, priority, &ticket->admitted_at)) {
        ticket->verdict = NGX_BDQ_ADMITTED;
        return NGX_DECLINED;
    }
    ngx_log_error(conf->log_level, r->connection->log, 0, "rejected by bdq_gate \"%V\"", &conf->zone->name);
    return (ngx_int_t)conf->status;
}

static ngx_int_t add_retry_after(ngx_http_request_t *r, ngx_bdq_zone_t *zone) {
    static ngx_str_t name = ngx_string("Retry-After");
    /* A proxied error page may bring its own. */
    for (ngx_list_part_t *part = &r->headers_out.headers.part; part != NULL; part = part->next) {
        ngx_table_elt_t *headers = part->elts;
        for (ngx_uint_t i = 0; i < part->nelts; i++) {
            if (headers[i].hash != 0 && headers[i].key.len == name.len &&
                ngx_strncasecmp(headers[i].key.data, name.data, name.len) == 0) {
                return NGX_OK;
            }
        }
    }

    u_char *text = ngx_pnalloc(r->pool, NGX_INT64_LEN);
    ngx_table_elt_t *header = text == NULL ? NULL : ngx_list_push(&r->headers_out.headers);
    if (header == NULL) return NGX_ERROR;
    uint64_t seconds = (ngx_bdq_zone_snapshot(zone).retry_after - 1) / NGX_BDQ_TICKS_PER_SECOND + 1;
    *header = (ngx_table_elt_t){.hash = 1, .key = name, .value = {ngx_sprintf(text, "%uL", seconds) - text, text}};
    return NGX_OK;
}

static ngx_int_t header_filter(ngx_http_request_t *r) {
    ngx_bdq_ticket_t *ticket = own_ticket(r);
    if (ticket == NULL) return next_header_filter(r);

    if (ticket->verdict == NGX_BDQ_REJECTED && r->headers_out.status >= NGX_HTTP_BAD_REQUEST &&
        add_retry_after(r, ticket->zone) != NGX_OK) {
        return NGX_ERROR;
    }
    ngx_int_t result = next_header_filter(r);
    /* No body follows; or a tunnel does, which has no deadline. */
    if (r->header_only || r->headers_out.status == NGX_HTTP_SWITCHING_PROTOCOLS) {
        release(ticket, was_served(r, ticket));
    }
    return result;
}

/* First in the chain, so it sees the last buffer when the backend is done, however slow the client. */
static ngx_int_t body_filter(ngx_http_request_t *r, ngx_chain_t *in) {
    bool last = false;
    for (ngx_chain_t *link = in; link != NULL; link = link->next) last |= link->buf->last_buf;
    ngx_int_t result = next_body_filter(r, in);

    ngx_bdq_ticket_t *ticket = last ? own_ticket(r) : NULL;
    if (ticket != NULL) {
        ticket->produced = true;
        if (r->postponed == NULL) release(ticket, was_served(r, ticket));
    }
    return result;
}

static ngx_int_t on_log(ngx_http_request_t *r) {
    ngx_bdq_ticket_t *ticket = own_ticket(r);
    if (ticket != NULL) release(ticket, ticket->produced && !r->connection->error && was_served(r, ticket));
    return NGX_OK;
}

ngx_int_t ngx_bdq_add_handlers(ngx_conf_t *cf) {
    ngx_http_core_main_conf_t *core = ngx_http_conf_get_module_main_conf(cf, ngx_http_core_module);
    ngx_http_handler_pt *precontent = ngx_array_push(&core->phases[NGX_HTTP_PRECONTENT_PHASE].handlers);
    ngx_array_t *loggers = &core->phases[NGX_HTTP_LOG_PHASE].handlers;
    if (precontent == NULL || ngx_array_push(loggers) == NULL) return NGX_ERROR;
    *precontent = on_precontent;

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
