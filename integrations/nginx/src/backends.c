/* Which content handlers pass a request on to a backend, and how long they wait for it. */
#include "module.h"

static const char *const directives[NGX_BDQ_BACKENDS][2] = {
    {"proxy_pass", "proxy_read_timeout"}, {"fastcgi_pass", "fastcgi_read_timeout"},
    {"uwsgi_pass", "uwsgi_read_timeout"}, {"scgi_pass", "scgi_read_timeout"},
    {"grpc_pass", "grpc_read_timeout"},
};

static ngx_command_t *command_of(const ngx_module_t *module, const char *name) {
    for (ngx_command_t *command = module->commands; command != NULL && command->name.len > 0; command++) {
        if (ngx_strcmp(command->name.data, name) == 0) return command;
    }
    return NULL;
}

/* The handlers are private to their modules. So this runs "proxy_pass $uri" in a location that is thrown away. */
static ngx_http_handler_pt handler_of(ngx_conf_t *cf, const ngx_module_t *module, ngx_command_t *pass) {
    ngx_http_conf_ctx_t ctx = *(ngx_http_conf_ctx_t *)cf->ctx;
    ngx_http_core_loc_conf_t location = {.name = ngx_string("/scratch")};
    void *conf = ((ngx_http_module_t *)module->ctx)->create_loc_conf(cf);
    ctx.loc_conf = ngx_pcalloc(cf->temp_pool, ngx_http_max_module * sizeof(void *));
    if (conf == NULL || ctx.loc_conf == NULL) return NULL;
    ctx.loc_conf[ngx_http_core_module.ctx_index] = &location;
    ctx.loc_conf[module->ctx_index] = conf;

    ngx_str_t words[] = {pass->name, ngx_string("$uri")};
    ngx_conf_t scratch = *cf;
    scratch.ctx = &ctx;
    scratch.args = &(ngx_array_t){.elts = words, .nelts = 2};
    return pass->set(&scratch, pass, conf) == NGX_CONF_OK ? location.handler : NULL;
}

char *ngx_bdq_find_backends(ngx_conf_t *cf, void *main_conf) {
    ngx_bdq_main_conf_t *conf = main_conf;
    for (ngx_module_t **module = cf->cycle->modules; conf->zones.nelts > 0 && *module != NULL; module++) {
        for (int i = 0; (*module)->type == NGX_HTTP_MODULE && i < NGX_BDQ_BACKENDS; i++) {
            ngx_command_t *pass = command_of(*module, directives[i][0]);
            ngx_command_t *read_timeout = command_of(*module, directives[i][1]);
            if (pass == NULL || read_timeout == NULL) continue;
            conf->backends[i] = (ngx_bdq_backend_t){handler_of(cf, *module, pass), (*module)->ctx_index, read_timeout};
            if (conf->backends[i].handler == NULL) return NGX_CONF_ERROR;
        }
    }
    return NGX_CONF_OK;
}

ngx_bdq_backend_t *ngx_bdq_backend_of(ngx_bdq_main_conf_t *conf, ngx_http_handler_pt handler) {
    for (int i = 0; handler != NULL && i < NGX_BDQ_BACKENDS; i++) {
        if (conf->backends[i].handler == handler) return &conf->backends[i];
    }
    return NULL;
}

/* Called while a location is merged, which nginx's own modules have done by then. */
void ngx_bdq_check_timeout(ngx_conf_t *cf, const ngx_bdq_zone_t *zone) {
    ngx_http_core_loc_conf_t *location = ngx_http_conf_get_module_loc_conf(cf, ngx_http_core_module);
    ngx_bdq_backend_t *backend =
        ngx_bdq_backend_of(ngx_http_conf_get_module_main_conf(cf, ngx_http_bdq_gate_module), location->handler);
    if (backend == NULL || backend->read_timeout->set != ngx_conf_set_msec_slot) return;

    char *conf = ((ngx_http_conf_ctx_t *)cf->ctx)->loc_conf[backend->ctx_index];
    ngx_msec_t timeout = *(ngx_msec_t *)(conf + backend->read_timeout->offset);
    uint64_t deadline = zone->config.deadline / GLUE_TICKS_PER_MS;
    if (timeout >= deadline) return;
    ngx_log_error(NGX_LOG_WARN, cf->log, 0,
                  "%V of %Mms in location \"%V\" is shorter than the deadline of bdq_gate \"%V\", %uLms: "
                  "requests can time out while they are still on time",
                  &backend->read_timeout->name, timeout, &location->name, &zone->name, deadline);
}
