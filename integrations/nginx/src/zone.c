/* A gate in shared memory: its lock, its refresh, and the slots of workers that die. */
#include "module.h"

/* A dead worker's slots come back within this time. */
#define SWEEP_MS 500

/* The slots that one worker holds. */
typedef struct {
    ngx_pid_t pid; /* 0 if there is no such worker */
    uint32_t slots;
    uint64_t admitted_at; /* of its latest request */
} holder_t;

struct ngx_bdq_shared_s {
    ngx_atomic_t owner; /* the process that has the lock, or 0 */
    bdq_gate gate;
    uint64_t refreshed_at;
    uint64_t swept_at;
    /* By the master's process table, so old and new workers never share an entry. */
    holder_t holders[NGX_MAX_PROCESSES];
};

static bool is_dead(ngx_pid_t pid) { return kill(pid, 0) == -1 && ngx_errno == NGX_ESRCH; }

/* The master frees a dead worker's own locks only in the memory of the latest configuration. */
static void lock(ngx_bdq_shared_t *shared) {
    enum { SPINS = 256 };
    for (ngx_uint_t tries = 1;; tries++) {
        ngx_atomic_uint_t owner = shared->owner;
        bool is_turn = tries % SPINS == 0;
        bool is_free = owner == 0 || (is_turn && (owner == (ngx_atomic_uint_t)ngx_pid || is_dead((ngx_pid_t)owner)));
        if (is_free && ngx_atomic_cmp_set(&shared->owner, owner, ngx_pid)) return;
        if (is_turn) ngx_sched_yield();
        ngx_cpu_pause();
    }
}

static void unlock(ngx_bdq_shared_t *shared) { (void)ngx_atomic_cmp_set(&shared->owner, ngx_pid, 0); }

static ngx_int_t attach(ngx_shm_zone_t *memory, void *before_reload) {
    ngx_bdq_zone_t *zone = memory->data;
    ngx_slab_pool_t *pool = (ngx_slab_pool_t *)memory->shm.addr;
    if (before_reload == NULL) {
        /* With no master, a reload unmaps the old memory under requests that still hold slots in it. */
        ngx_core_conf_t *core = (ngx_core_conf_t *)ngx_get_conf(zone->cycle->conf_ctx, ngx_core_module);
        size_t size = sizeof(ngx_bdq_shared_t);
        ngx_bdq_shared_t *shared = core->master ? ngx_slab_calloc(pool, size) : ngx_calloc(size, zone->cycle->log);
        if (shared == NULL || bdq_gate_init(&shared->gate, &zone->config) != BDQ_OK) return NGX_ERROR;
        pool->data = shared;
    }
    zone->shared = pool->data;
    return NGX_OK;
}

static void stop_timer(void *data) {
    ngx_event_t *timer = data;
    if (timer->timer_set) ngx_del_timer(timer);
}

/*
 * nginx keeps memory across a reload if its name is the same, so the settings are part of the name.
 * New settings get new memory: old workers finish in the old gate, and a reload that fails half way
 * has changed nothing.
 */
ngx_int_t ngx_bdq_zone_share(ngx_conf_t *cf, ngx_bdq_zone_t *zone) {
    const bdq_gate_config *config = &zone->config;
    size_t room = zone->name.len + 128;
    ngx_str_t key = {0, ngx_pnalloc(cf->pool, room)};
    if (key.data == NULL) return NGX_ERROR;
    key.len = ngx_snprintf(key.data, room, "bdq_gate %V %uL %.9f %uD %uD %uD", &zone->name, config->deadline,
                           (double)config->on_time, config->servers, config->capacity, config->classes) -
              key.data;

    size_t size = ngx_align(sizeof(ngx_bdq_shared_t), ngx_pagesize) + 8 * ngx_pagesize;
    ngx_shm_zone_t *memory = ngx_shared_memory_add(cf, &key, size, &ngx_http_bdq_gate_module);
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(cf->pool, 0);
    if (memory == NULL || cleanup == NULL) return NGX_ERROR;
    cleanup->handler = stop_timer;
    cleanup->data = &zone->timer;
    zone->cycle = cf->cycle;
    memory->init = attach;
    memory->data = zone;
    return NGX_OK;
}

/*
 * Abandons whatever is in flight and held by no live worker. It does not trust the count of a dead
 * one, which may have died between the gate's update and its own. Needs the lock.
 */
static uint32_t sweep(ngx_bdq_shared_t *shared, bool joining) {
    uint64_t held = 0, admitted_at = 0;
    for (ngx_int_t i = 0; i < NGX_MAX_PROCESSES; i++) {
        holder_t *holder = &shared->holders[i];
        if (holder->pid == 0) continue;
        bool replaced = joining && i == ngx_process_slot;
        if (replaced || is_dead(holder->pid)) {
            admitted_at = ngx_max(admitted_at, holder->admitted_at);
            holder->slots = 0;
            holder->pid = 0;
        }
        held += holder->slots;
    }

    bdq_gate_metrics metrics;
    if (bdq_gate_snapshot(&shared->gate, &metrics) != BDQ_OK || metrics.in_flight <= held) return 0;
    uint32_t orphans = metrics.in_flight - (uint32_t)held;
    uint64_t now = glue_ticks();
    for (uint32_t i = 0; i < orphans; i++) bdq_gate_abandon(&shared->gate, admitted_at, now);
    return orphans;
}

/* Every worker has the timer, so that any may die. Whichever finds a job due does it. */
static void maintain(ngx_bdq_zone_t *zone, bool joining) {
    ngx_bdq_shared_t *shared = zone->shared;
    uint64_t period = zone->config.deadline / 4;
    uint32_t orphans = 0;
    zone->retry_after_seconds = 0;

    lock(zone->shared);
    /* With no master, the one process joins again after a reload, and keeps its slots. */
    joining = joining && shared->holders[ngx_process_slot].pid != ngx_pid;
    uint64_t now = glue_ticks();
    /* A timer that fires a little early must not skip its turn. */
    if (now - shared->refreshed_at >= period - period / 4) {
        shared->refreshed_at = now;
        (void)bdq_gate_refresh(&shared->gate, now);
    }
    if (joining || now - shared->swept_at >= SWEEP_MS / 2 * GLUE_TICKS_PER_MS) {
        shared->swept_at = now;
        orphans = sweep(shared, joining);
    }
    if (joining) shared->holders[ngx_process_slot] = (holder_t){.pid = ngx_pid};
    unlock(zone->shared);

    if (orphans > 0) {
        ngx_log_error(NGX_LOG_WARN, ngx_cycle->log, 0, "bdq_gate \"%V\" took back %uD slots from a dead worker",
                      &zone->name, orphans);
    }
    ngx_msec_t delay = ngx_min(period / GLUE_TICKS_PER_MS, SWEEP_MS / 2);
    ngx_add_timer(&zone->timer, ngx_max(delay, 1));
}

static void on_timer(ngx_event_t *timer) { maintain(timer->data, false); }

/* Called by each worker as it starts. A reload with no master starts none, so each use calls it too. */
void ngx_bdq_zone_join(ngx_bdq_zone_t *zone) {
    if (zone->timer.handler != NULL) return;
    zone->timer.handler = on_timer;
    zone->timer.data = zone;
    zone->timer.log = zone->cycle->log;
    zone->timer.cancelable = 1;
    maintain(zone, true);
}

bool ngx_bdq_zone_admit(ngx_bdq_zone_t *zone, uint32_t priority, uint64_t *admitted_at) {
    ngx_bdq_zone_join(zone);
    holder_t *holder = &zone->shared->holders[ngx_process_slot];
    lock(zone->shared);
    uint64_t now = glue_ticks();
    bool admitted = bdq_gate_admit_class(&zone->shared->gate, priority, now);
    if (admitted) {
        holder->slots++;
        holder->admitted_at = *admitted_at = now;
    }
    unlock(zone->shared);
    return admitted;
}

void ngx_bdq_zone_release(ngx_bdq_zone_t *zone, uint64_t admitted_at, bool served) {
    lock(zone->shared);
    (served ? bdq_gate_complete : bdq_gate_abandon)(&zone->shared->gate, admitted_at, glue_ticks());
    zone->shared->holders[ngx_process_slot].slots--;
    unlock(zone->shared);
}

/* A snapshot solves a queue model, so it works on a copy, outside the lock. */
bdq_gate_metrics ngx_bdq_zone_snapshot(ngx_bdq_zone_t *zone) {
    ngx_bdq_zone_join(zone);
    lock(zone->shared);
    bdq_gate copy = zone->shared->gate;
    unlock(zone->shared);
    bdq_gate_metrics metrics = {0};
    (void)bdq_gate_snapshot(&copy, &metrics);
    return metrics;
}

/* Rejections come in floods, so those between two refreshes share one snapshot. */
uint64_t ngx_bdq_zone_retry_after_seconds(ngx_bdq_zone_t *zone) {
    if (zone->retry_after_seconds == 0) {
        bdq_gate_metrics metrics = ngx_bdq_zone_snapshot(zone);
        zone->retry_after_seconds = glue_retry_after_seconds(&metrics);
    }
    return zone->retry_after_seconds;
}
