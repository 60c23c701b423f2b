/*
 * When a request asks the gate.
 *
 * nginx calls an upstream's create_request once it has the body and the cache has missed, just before
 * it connects. Only then is it known that the request goes to the backend, so that is where it asks.
 */
#include "module.h"

static void reject(ngx_http_request_t *r) {
    ngx_bdq_visit_t *visit = ngx_bdq_visit(r);
    ngx_uint_t status = visit->rejection.status;
    visit->rejection.status = 0;
    r->err_status = visit->rejection.err_status;
    r->error_page = visit->rejection.error_page;
    r->keepalive = visit->rejection.keepalive;
    r->header_only = visit->rejection.header_only;
    r->headers_out.status = 0;
    r->headers_out.content_length_n = -1;
    r->write_event_handler = ngx_http_request_empty_handler;
    ngx_http_finalize_request(r, (ngx_int_t)status);
}

/* Stands in for the header filters when nginx starts its 500. The real status follows when that has unwound. */
ngx_int_t ngx_bdq_post_rejection(ngx_http_request_t *r) {
    if (ngx_http_post_request(r, NULL) != NGX_OK) return NGX_ERROR;
    r->header_only = 1;
    r->read_event_handler = ngx_http_block_reading;
    r->write_event_handler = reject;
    r->count++;
    return NGX_DONE;
}

/*
 * Whether an upstream that ends with `result` has answered its client. NGX_AGAIN is for a revalidated page, and
 * 416 is nginx's own answer to a bad range. A client that had its answer early may leave, and
 * nginx may hang up on the rest, so then only the backend's own failure counts.
 */
static bool is_whole(const ngx_http_request_t *r, const ngx_bdq_ticket_t *ticket, ngx_int_t result) {
    if (ticket->produced) return result < NGX_HTTP_INTERNAL_SERVER_ERROR;
    if (r->connection->error) return false;
    return result == NGX_OK || result == NGX_AGAIN || result == NGX_HTTP_RANGE_NOT_SATISFIABLE;
}

/*
 * The backend is done, whatever subrequests follow. One that served may hand the request to a second
 * backend: the result is then NGX_DECLINED for X-Accel-Redirect, its own status for proxy_intercept_errors,
 * or NGX_DONE for the error_page of a filter's own status, such as 412.
 */
static void on_finalize_request(ngx_http_request_t *r, ngx_int_t result) {
    ngx_bdq_visit_t *visit = ngx_bdq_visit(r);
    bool redirects = result == NGX_DECLINED || result == (ngx_int_t)r->upstream->headers_in.status_n ||
                     (result == NGX_DONE && r->filter_finalize);
    if (!redirects || !ngx_bdq_did_backend_serve(r->upstream)) {
        ngx_bdq_release(r, visit->ticket, is_whole(r, visit->ticket, result));
    }
    visit->finalize_request(r, result);
}

/* create_request can fail only with a 500. That is kept from error_page, and never sent. */
static ngx_int_t on_create_request(ngx_http_request_t *r) {
    ngx_bdq_visit_t *visit = ngx_bdq_visit(r);
    ngx_int_t result = ngx_bdq_ask(r, visit, r->upstream);
    if (result == NGX_OK) {
        visit->finalize_request = r->upstream->finalize_request;
        r->upstream->finalize_request = on_finalize_request;
        return visit->create_request(r);
    }
    if (visit->ticket != NULL && ngx_bdq_turn_to_stale(r)) {
        visit->ticket->is_stale = true;
        return visit->create_request(r);
    }

#if (NGX_HTTP_CACHE)
    /* Others may be waiting behind proxy_cache_lock. */
    if (r->cache != NULL) ngx_http_file_cache_free(r->cache, NULL);
#endif
    visit->rejection.status = (ngx_uint_t)result;
    visit->rejection.err_status = r->err_status;
    visit->rejection.error_page = r->error_page;
    visit->rejection.keepalive = r->keepalive;
    visit->rejection.header_only = r->header_only;
    r->error_page = 1;
    return NGX_ERROR;
}

/* Undoes on_content's pause, and gives whether there was one. */
bool ngx_bdq_resume(ngx_http_request_t *r, ngx_bdq_visit_t *visit) {
    if (!visit->is_paused) return false;
    r->aio = visit->is_paused = false;
    return true;
}

/* A location that names a gate and has no backend is itself what the gate protects. */
static bool asks_for_own_content(ngx_http_request_t *r, const ngx_bdq_visit_t *visit) {
    ngx_bdq_loc_conf_t *conf = ngx_http_get_module_loc_conf(r, ngx_http_bdq_gate_module);
    return visit->gated == conf && conf->is_direct && !conf->leads_to_backend && !r->error_page;
}

/*
 * Wraps the location's content handler, which may make an upstream and start it at once. nginx puts
 * off that start while r->aio is set, which leaves time to replace create_request.
 */
static ngx_int_t on_content(ngx_http_request_t *r) {
    ngx_bdq_visit_t *visit = ngx_bdq_visit(r);
    ngx_bdq_main_conf_t *main_conf = ngx_http_get_module_main_conf(r, ngx_http_bdq_gate_module);
    /* A slice or a background update copies the handler, and must not come here with its parent's visit. */
    r->content_handler = visit->content_handler;
    if (ngx_bdq_backend_of(main_conf, visit->content_handler) == NULL && asks_for_own_content(r, visit)) {
        ngx_int_t result = ngx_bdq_ask(r, visit, NULL);
        if (result != NGX_OK) return result;
    }

    ngx_http_upstream_t *earlier = r->upstream;
    ngx_http_event_handler_pt reader = r->read_event_handler;
    r->aio = visit->is_paused = true;
    ngx_int_t result = visit->content_handler(r);
    if (!ngx_bdq_resume(r, visit) || result != NGX_DONE || r->upstream == earlier) return result;

    if (visit->gated != ngx_http_get_module_loc_conf(r, ngx_http_bdq_gate_module)) {
        visit->gated->leads_to_backend = true;
    }
    visit->create_request = r->upstream->create_request;
    r->upstream->create_request = on_create_request;
    /* If nginx is still reading the body, it starts the upstream by itself afterwards. */
    if (r->read_event_handler == reader || r->read_event_handler == ngx_http_block_reading) ngx_http_upstream_init(r);
    return result;
}

/* For a location with no content handler, ahead of nginx's handlers for files. */
static ngx_int_t on_file(ngx_http_request_t *r) {
    ngx_bdq_visit_t *visit = ngx_bdq_own_visit(r);
    ngx_int_t result = visit != NULL && asks_for_own_content(r, visit) ? ngx_bdq_ask(r, visit, NULL) : NGX_OK;
    return result == NGX_OK ? NGX_DECLINED : result;
}

/*
 * After an internal redirect, a directive goes along unless the new location has its own, or inherits one
 * that is nested as deeply. Nothing goes past a backend or a rejection, or from one gate to another.
 * Nor does anything leave a location with no gate: one that spares its files must not ungate the backend.
 */
static void choose_sources(ngx_http_request_t *r, ngx_bdq_visit_t *visit, ngx_bdq_loc_conf_t *conf) {
    ngx_bdq_loc_conf_t **sources = visit->sources, *earlier = sources[NGX_BDQ_GATE];
    bool starts_over = earlier == NULL || earlier->zone == NULL || r->upstream != visit->upstream || visit->is_rejected;
    visit->upstream = r->upstream;
    visit->is_rejected = false;
    for (int i = 0; i < NGX_BDQ_SETTINGS; i++) {
        bool is_own = conf->depth > NGX_BDQ_SERVER_DEPTH && conf->depths[i] == conf->depth;
        if (starts_over || is_own || conf->depths[i] >= sources[i]->depths[i]) sources[i] = conf;
        if (i == NGX_BDQ_GATE && !starts_over) starts_over = earlier->zone != sources[i]->zone;
    }
}

/* Runs after the access checks and before try_files, and again after each internal redirect. */
static ngx_int_t on_precontent(ngx_http_request_t *r) {
    ngx_bdq_loc_conf_t *conf = ngx_http_get_module_loc_conf(r, ngx_http_bdq_gate_module);
    if (r != r->main || r->content_handler == ngx_bdq_send_metrics) return NGX_DECLINED;
    ngx_bdq_visit_t *visit = ngx_bdq_visit(r);
    if (visit == NULL && conf->zone == NULL) return NGX_DECLINED;
    if (visit == NULL && (visit = ngx_bdq_start_visit(r)) == NULL) return NGX_HTTP_INTERNAL_SERVER_ERROR;
    ngx_bdq_resume(r, visit);

    choose_sources(r, visit, conf);
    bool is_exempt = r->err_status >= NGX_HTTP_BAD_REQUEST || r->post_action;
    visit->gated = is_exempt || visit->sources[NGX_BDQ_GATE]->zone == NULL ? NULL : visit->sources[NGX_BDQ_GATE];
    bool may_ask = visit->gated != NULL && r->content_handler != NULL;

    /* A backend that served passes its slot on to another behind the same gate. */
    ngx_bdq_ticket_t *ticket = visit->ticket;
    if (ticket != NULL && ticket->upstream != NULL &&
        !(may_ask && ticket->zone == visit->gated->zone && ngx_bdq_did_backend_serve(ticket->upstream))) {
        ngx_bdq_release(r, ticket, true);
    }
    if (may_ask) {
        visit->content_handler = r->content_handler;
        r->content_handler = on_content;
    }
    return NGX_DECLINED;
}

/* In these two phases, the handler that is added last runs first. */
ngx_int_t ngx_bdq_add_phases(ngx_conf_t *cf) {
    ngx_http_core_main_conf_t *core = ngx_http_conf_get_module_main_conf(cf, ngx_http_core_module);
    ngx_http_handler_pt *precontent = ngx_array_push(&core->phases[NGX_HTTP_PRECONTENT_PHASE].handlers);
    ngx_http_handler_pt *content = ngx_array_push(&core->phases[NGX_HTTP_CONTENT_PHASE].handlers);
    if (precontent == NULL || content == NULL) return NGX_ERROR;
    *precontent = on_precontent;
    *content = on_file;
    return NGX_OK;
}
