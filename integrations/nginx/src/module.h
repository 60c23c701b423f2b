/* What the files of the nginx module share. The manual is docs/nginx.md. */
#ifndef NGX_HTTP_BDQ_MODULE_H
#define NGX_HTTP_BDQ_MODULE_H

#include <ngx_config.h>
#include <ngx_core.h>
#include <ngx_http.h>

#include <glue.h>

typedef struct ngx_bdq_shared_s ngx_bdq_shared_t;

/* One process's view of a gate in shared memory. */
typedef struct {
    ngx_str_t name;
    bdq_gate_config config;
    ngx_cycle_t *cycle;
    ngx_bdq_shared_t *shared;
    ngx_event_t timer;
    uint64_t retry_after_seconds; /* 0 until the first rejection since the timer fired */
} ngx_bdq_zone_t;

/* One of nginx's modules that pass requests on, such as proxy. */
typedef struct {
    ngx_http_handler_pt handler; /* NULL if this nginx lacks the module */
    ngx_uint_t ctx_index;
    ngx_command_t *read_timeout;
} ngx_bdq_backend_t;

#define NGX_BDQ_BACKENDS 5

typedef struct {
    ngx_array_t zones; /* of ngx_bdq_zone_t *: those defined, and those only named so far */
    ngx_bdq_backend_t backends[NGX_BDQ_BACKENDS];
} ngx_bdq_main_conf_t;

/* The directives that can go along with an internal redirect. */
enum { NGX_BDQ_GATE, NGX_BDQ_PRIORITY, NGX_BDQ_STATUS, NGX_BDQ_LOG_LEVEL, NGX_BDQ_DRY_RUN, NGX_BDQ_SETTINGS };

#define NGX_BDQ_SERVER_DEPTH 1

typedef struct {
    ngx_bdq_zone_t *zone; /* NULL if there is no gate */
    ngx_http_complex_value_t *priority;
    ngx_uint_t status;
    ngx_uint_t log_level;
    ngx_flag_t dry_run;
    ngx_uint_t depth;                    /* the number of blocks around this one: none for http */
    ngx_uint_t depths[NGX_BDQ_SETTINGS]; /* of the block where each directive stands */
    bool is_direct;                      /* bdq_gate stands in this location, and not in a block around it */
    bool leads_to_backend;               /* this worker has seen it send a request on, as try_files does */
} ngx_bdq_loc_conf_t;

typedef enum {
    NGX_BDQ_REJECTED,
    NGX_BDQ_REJECTED_DRY_RUN,
    NGX_BDQ_ADMITTED,
    NGX_BDQ_COMPLETED,
    NGX_BDQ_ABANDONED
} ngx_bdq_verdict_t;

/* A request's dealings with one gate. */
typedef struct ngx_bdq_ticket_s {
    struct ngx_bdq_ticket_s *earlier; /* from before an internal redirect */
    ngx_bdq_zone_t *zone;
    ngx_bdq_verdict_t verdict; /* it holds a slot while this is NGX_BDQ_ADMITTED */
    uint64_t admitted_at;
    ngx_http_upstream_t *upstream; /* NULL while nginx serves the request by itself */
    bool produced;                 /* the client's response is whole, but for its subrequests */
    bool is_stale;                 /* rejected, and answered from the cache */
} ngx_bdq_ticket_t;

/* A request that has reached a gated location. It lasts through internal redirects. */
typedef struct {
    ngx_bdq_ticket_t *ticket;                      /* the latest, or NULL */
    ngx_bdq_loc_conf_t *gated;                     /* the location whose gate is to be asked, or NULL */
    ngx_bdq_loc_conf_t *sources[NGX_BDQ_SETTINGS]; /* for each directive, the location whose value applies */
    ngx_http_upstream_t *upstream;                 /* the request's, when those were chosen */
    bool is_rejected;                              /* since then */
    ngx_http_handler_pt content_handler;
    ngx_int_t (*create_request)(ngx_http_request_t *r);
    void (*finalize_request)(ngx_http_request_t *r, ngx_int_t result);
    bool is_paused; /* r->aio is ours */
    struct {
        ngx_uint_t status; /* 0 unless a rejection is on its way */
        ngx_uint_t err_status;
        bool error_page, keepalive, header_only;
    } rejection;
} ngx_bdq_visit_t;

extern ngx_module_t ngx_http_bdq_gate_module;

static inline glue_text ngx_bdq_text(ngx_str_t text) { return (glue_text){(const char *)text.data, text.len}; }

#pragma GCC visibility push(hidden)

/* backends.c */
char *ngx_bdq_find_backends(ngx_conf_t *cf, void *main_conf);
ngx_bdq_backend_t *ngx_bdq_backend_of(ngx_bdq_main_conf_t *conf, ngx_http_handler_pt handler);
void ngx_bdq_check_timeout(ngx_conf_t *cf, const ngx_bdq_zone_t *zone);

/* zone.c */
ngx_int_t ngx_bdq_zone_share(ngx_conf_t *cf, ngx_bdq_zone_t *zone);
void ngx_bdq_zone_join(ngx_bdq_zone_t *zone);
bool ngx_bdq_zone_admit(ngx_bdq_zone_t *zone, uint32_t priority, uint64_t *admitted_at);
void ngx_bdq_zone_release(ngx_bdq_zone_t *zone, uint64_t admitted_at, bool served);
bdq_gate_metrics ngx_bdq_zone_snapshot(ngx_bdq_zone_t *zone);
uint64_t ngx_bdq_zone_retry_after_seconds(ngx_bdq_zone_t *zone);

/* ticket.c */
ngx_bdq_visit_t *ngx_bdq_visit(ngx_http_request_t *r);
ngx_bdq_visit_t *ngx_bdq_start_visit(ngx_http_request_t *r);
ngx_int_t ngx_bdq_ask(ngx_http_request_t *r, ngx_bdq_visit_t *visit, ngx_http_upstream_t *upstream);
bool ngx_bdq_did_backend_serve(ngx_http_upstream_t *u);
void ngx_bdq_release(ngx_http_request_t *r, ngx_bdq_ticket_t *ticket, bool is_whole);
ngx_table_elt_t *ngx_bdq_find_header(ngx_list_t *headers, ngx_str_t name);

/* A subrequest shares its parent's pool, and has no visit of its own. */
static inline ngx_bdq_visit_t *ngx_bdq_own_visit(ngx_http_request_t *r) { return r == r->main ? ngx_bdq_visit(r) : NULL; }

static inline ngx_bdq_ticket_t *ngx_bdq_latest_ticket(const ngx_bdq_visit_t *visit) {
    return visit != NULL ? visit->ticket : NULL;
}

/* request.c */
ngx_int_t ngx_bdq_add_phases(ngx_conf_t *cf);
bool ngx_bdq_resume(ngx_http_request_t *r, ngx_bdq_visit_t *visit);
ngx_int_t ngx_bdq_post_rejection(ngx_http_request_t *r);

/* stale.c */
bool ngx_bdq_turn_to_stale(ngx_http_request_t *r);

/* response.c */
ngx_int_t ngx_bdq_add_filters(ngx_conf_t *cf);

/* variables.c */
ngx_int_t ngx_bdq_add_variables(ngx_conf_t *cf);

/* status.c */
ngx_int_t ngx_bdq_send_metrics(ngx_http_request_t *r);

#pragma GCC visibility pop

#endif
