/*
 * A rejected request gets an expired page wherever a failed backend would have led to one.
 *
 * Only nginx's upstream code can send that page, and free its entry for the next update. So the
 * request goes on, to a group of servers that has none to offer.
 */
#include "module.h"

#if (NGX_HTTP_CACHE)

/* The ways in which an overloaded backend fails. */
#define OVERLOADS                                                                                    \
    (NGX_HTTP_UPSTREAM_FT_ERROR | NGX_HTTP_UPSTREAM_FT_TIMEOUT | NGX_HTTP_UPSTREAM_FT_HTTP_429 |     \
     NGX_HTTP_UPSTREAM_FT_HTTP_500 | NGX_HTTP_UPSTREAM_FT_HTTP_502 | NGX_HTTP_UPSTREAM_FT_HTTP_503 | \
     NGX_HTTP_UPSTREAM_FT_HTTP_504)

static ngx_int_t get_no_server(ngx_peer_connection_t *peer, void *data) {
    ngx_http_request_t *r = data;
    /* No backend is tried, so $upstream_status must not show a 502, nor the separator before it. */
    if (r->upstream_states->nelts > 1) {
        r->upstream_states->nelts -= 2;
    } else {
        r->upstream_states = NULL;
    }
    return NGX_DECLINED;
}

static ngx_int_t start_no_servers(ngx_http_request_t *r, ngx_http_upstream_srv_conf_t *group) {
    r->upstream->peer.get = get_no_server;
    r->upstream->peer.data = r;
    r->upstream->peer.tries = 0;
    return NGX_OK;
}

/* The later slices would go to the backend, and might not match a stale first one. */
static bool is_sliced(ngx_http_request_t *r) {
    static ngx_str_t name = ngx_string("slice_range");
    ngx_http_variable_value_t *range = ngx_http_get_variable(r, &name, ngx_hash_key(name.data, name.len));
    return range != NULL && !range->not_found;
}

/* Gives whether there is such a page. If so, the upstream must be left to start. */
bool ngx_bdq_turn_to_stale(ngx_http_request_t *r) {
    static ngx_http_upstream_srv_conf_t no_servers = {.peer.init = start_no_servers};
    ngx_http_upstream_t *u = r->upstream;
    if (u->cache_status != NGX_HTTP_CACHE_EXPIRED) return false;
    if ((!(u->conf->cache_use_stale & OVERLOADS) && !r->cache->stale_error) || is_sliced(r)) return false;

    ngx_http_upstream_conf_t *conf = ngx_palloc(r->pool, sizeof *conf);
    if (conf == NULL) return false;
    *conf = *u->conf;
    conf->upstream = &no_servers;
    conf->cache_use_stale |= NGX_HTTP_UPSTREAM_FT_ERROR;
    u->conf = conf;
    u->resolved = NULL;
    return true;
}

#else

bool ngx_bdq_turn_to_stale(ngx_http_request_t *r) { return false; }

#endif
