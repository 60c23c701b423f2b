/* What the files of the nginx module share. The manual is docs/nginx.md. */
#ifndef NGX_HTTP_BDQ_MODULE_H
#define NGX_HTTP_BDQ_MODULE_H

#include <ngx_config.h>
#include <ngx_core.h>
#include <ngx_http.h>

#include <bdq.h>

/* The gate's ticks are microseconds of the monotonic clock. */
#define NGX_BDQ_TICKS_PER_MS 1000
#define NGX_BDQ_TICKS_PER_SECOND 1000000

typedef struct ngx_bdq_shared_s ngx_bdq_shared_t;

/* One process's view of a gate in shared memory. */
typedef struct {
    ngx_str_t name;
    bdq_gate_config config;
    ngx_shmtx_t *mutex;
    ngx_bdq_shared_t *shared;
    ngx_event_t timer;
} ngx_bdq_zone_t;

typedef struct {
    ngx_array_t zones; /* of ngx_bdq_zone_t *: those defined, and those only named so far */
} ngx_bdq_main_conf_t;

typedef struct {
    ngx_bdq_zone_t *zone; /* NULL if there is no gate */
    ngx_http_complex_value_t *priority;
    ngx_uint_t status;
    ngx_uint_t log_level;
} ngx_bdq_loc_conf_t;

typedef enum { NGX_BDQ_REJECTED, NGX_BDQ_ADMITTED, NGX_BDQ_COMPLETED, NGX_BDQ_ABANDONED } ngx_bdq_verdict_t;

/* A request's dealings with one gate. */
typedef struct ngx_bdq_ticket_s {
    struct ngx_bdq_ticket_s *earlier; /* from before an internal redirect */
    ngx_bdq_zone_t *zone;
    ngx_bdq_verdict_t verdict; /* it holds a slot while this is NGX_BDQ_ADMITTED */
    uint64_t admitted_at;
    ngx_http_upstream_t *earlier_upstream; /* not this gate's backend */
    bool produced;                         /* the response is whole, but for its subrequests */
} ngx_bdq_ticket_t;

extern ngx_module_t ngx_http_bdq_gate_module;

/* zone.c */
ngx_int_t ngx_bdq_zone_share(ngx_conf_t *cf, ngx_bdq_zone_t *zone);
void ngx_bdq_zone_join(ngx_bdq_zone_t *zone, ngx_log_t *log);
bool ngx_bdq_zone_admit(ngx_bdq_zone_t *zone, uint32_t priority, uint64_t *admitted_at);
void ngx_bdq_zone_release(ngx_bdq_zone_t *zone, uint64_t admitted_at, bool served);
bdq_gate_metrics ngx_bdq_zone_snapshot(ngx_bdq_zone_t *zone);

/* request.c */
ngx_int_t ngx_bdq_add_handlers(ngx_conf_t *cf);
ngx_bdq_ticket_t *ngx_bdq_latest_ticket(ngx_http_request_t *r);

/* variables.c */
ngx_int_t ngx_bdq_add_variables(ngx_conf_t *cf);

#endif
