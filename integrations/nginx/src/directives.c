/* The module and its directives. */
#include "module.h"

#define ANY_BLOCK (NGX_HTTP_MAIN_CONF | NGX_HTTP_SRV_CONF | NGX_HTTP_LOC_CONF)
#define REFUSE(cf, ...) (ngx_conf_log_error(NGX_LOG_EMERG, cf, 0, __VA_ARGS__), NGX_CONF_ERROR)

/* If `word` starts with `prefix`, gives the rest. */
static bool strip(const ngx_str_t *word, const char *prefix, ngx_str_t *rest) {
    size_t length = ngx_strlen(prefix);
    if (word->len < length || ngx_strncmp(word->data, prefix, length) != 0) return false;
    *rest = (ngx_str_t){word->len - length, word->data + length};
    return true;
}

/* A deadline that nginx can read means what it does to nginx, where a bare number is seconds. */
static bool add_setting(ngx_conf_t *cf, glue_settings *settings, const ngx_str_t *word) {
    ngx_str_t value;
    ngx_int_t ms = strip(word, "deadline=", &value) ? ngx_parse_time(&value, 0) : NGX_ERROR;
    if (ms < 1 || ms > 24 * 60 * 60 * 1000 || (settings->given & GLUE_BIT(GLUE_DEADLINE))) {
        return glue_settings_add(settings, ngx_bdq_text(*word));
    }
    if (ngx_atoi(value.data, value.len) != NGX_ERROR) {
        ngx_conf_log_error(NGX_LOG_WARN, cf, 0, "\"%V\" has no unit, and means %V seconds; write %Vms or %Vs", word,
                           &value, &value, &value);
    }
    u_char text[64];
    return glue_settings_add(settings, (glue_text){(char *)text, ngx_sprintf(text, "deadline=%ims", ms) - text});
}

static bool is_defined(const ngx_bdq_zone_t *zone) { return zone->config.deadline != 0; }

/* Sets up `zone` from the directive's words, starting at `first`. */
static char *define(ngx_conf_t *cf, ngx_bdq_zone_t *zone, ngx_uint_t first) {
    glue_settings settings = glue_settings_start(0);
    ngx_str_t *words = cf->args->elts;
    for (ngx_uint_t i = first; i < cf->args->nelts; i++) {
        if (!add_setting(cf, &settings, &words[i])) return REFUSE(cf, "%s", settings.problem);
    }
    if (!glue_settings_finish(&settings)) return REFUSE(cf, "%s", settings.problem);
    if (*settings.warning) ngx_conf_log_error(NGX_LOG_WARN, cf, 0, "%s", settings.warning);
    zone->config = settings.config;
    return ngx_bdq_zone_share(cf, zone) == NGX_OK ? NGX_CONF_OK : NGX_CONF_ERROR;
}

/* Finds or adds a zone: a location may name one that is defined further down. */
static ngx_bdq_zone_t *zone_named(ngx_conf_t *cf, ngx_str_t name) {
    ngx_bdq_main_conf_t *conf = ngx_http_conf_get_module_main_conf(cf, ngx_http_bdq_gate_module);
    ngx_bdq_zone_t **zones = conf->zones.elts;
    for (ngx_uint_t i = 0; i < conf->zones.nelts; i++) {
        if (ngx_memn2cmp(zones[i]->name.data, name.data, zones[i]->name.len, name.len) == 0) return zones[i];
    }
    ngx_bdq_zone_t *zone = ngx_pcalloc(cf->pool, sizeof *zone), **entry = ngx_array_push(&conf->zones);
    if (zone == NULL || entry == NULL) return NULL;
    zone->name = name;
    return *entry = zone;
}

/* A block's own gate is named for its server and location, so that a reload finds it again. */
static ngx_bdq_zone_t *private_zone(ngx_conf_t *cf) {
    ngx_http_core_srv_conf_t *server = ngx_http_conf_get_module_srv_conf(cf, ngx_http_core_module);
    ngx_http_core_loc_conf_t *location = ngx_http_conf_get_module_loc_conf(cf, ngx_http_core_module);
    ngx_str_t host = ngx_string("");
    if (server->server_names.nelts > 0) host = ((ngx_http_server_name_t *)server->server_names.elts)->name;

    ngx_str_t name = {0, ngx_pnalloc(cf->pool, host.len + location->name.len + 1 + NGX_INT_T_LEN)};
    if (name.data == NULL) return NULL;
    for (ngx_uint_t number = 1;; number++) {
        name.len = ngx_sprintf(name.data, "%V%V#%ui", &host, &location->name, number) - name.data;
        ngx_bdq_zone_t *zone = zone_named(cf, name);
        if (zone == NULL || !is_defined(zone)) return zone;
    }
}

/* '#' is kept for private zones, and '=' marks a parameter where the name should be. */
static bool is_zone_name(ngx_str_t name) {
    u_char *end = name.data + name.len;
    return name.len > 0 && ngx_strlchr(name.data, end, '#') == NULL && ngx_strlchr(name.data, end, '=') == NULL &&
           ngx_strlchr(name.data, end, '$') == NULL;
}

static char *set_zone(ngx_conf_t *cf, ngx_command_t *command, void *conf) {
    ngx_str_t *words = cf->args->elts;
    if (!is_zone_name(words[1])) return REFUSE(cf, "invalid zone name \"%V\"", &words[1]);
    ngx_bdq_zone_t *zone = zone_named(cf, words[1]);
    if (zone == NULL) return NGX_CONF_ERROR;
    if (is_defined(zone)) return REFUSE(cf, "duplicate zone \"%V\"", &words[1]);
    return define(cf, zone, 2);
}

static char *set_gate(ngx_conf_t *cf, ngx_command_t *command, void *data) {
    ngx_bdq_loc_conf_t *conf = data;
    ngx_str_t *words = cf->args->elts, name;
    if (conf->zone != NGX_CONF_UNSET_PTR) return "is duplicate";
    conf->is_direct = cf->cmd_type == NGX_HTTP_LOC_CONF;

    for (ngx_uint_t i = 1; i < cf->args->nelts; i++) {
        bool off = ngx_strcmp(words[i].data, "off") == 0;
        if (!off && !strip(&words[i], "zone=", &name)) continue;
        if (cf->args->nelts > 2) return REFUSE(cf, "\"%V\" takes no other parameter", &words[i]);
        if (!off && !is_zone_name(name)) return REFUSE(cf, "invalid zone name \"%V\"", &name);
        conf->zone = off ? NULL : zone_named(cf, name);
        return off || conf->zone != NULL ? NGX_CONF_OK : NGX_CONF_ERROR;
    }
    conf->zone = private_zone(cf);
    return conf->zone != NULL ? define(cf, conf->zone, 1) : NGX_CONF_ERROR;
}

static char *set_priority(ngx_conf_t *cf, ngx_command_t *command, void *conf) {
    ngx_str_t *words = cf->args->elts;
    if (ngx_http_script_variables_count(&words[1]) == 0 && ngx_atoi(words[1].data, words[1].len) == NGX_ERROR) {
        return REFUSE(cf, "invalid priority \"%V\": it must be a whole number or a variable", &words[1]);
    }
    return ngx_http_set_complex_value_slot(cf, command, conf);
}

static char *set_metrics(ngx_conf_t *cf, ngx_command_t *command, void *conf) {
    ngx_http_core_loc_conf_t *location = ngx_http_conf_get_module_loc_conf(cf, ngx_http_core_module);
    location->handler = ngx_bdq_send_metrics;
    return NGX_CONF_OK;
}

static void *create_main_conf(ngx_conf_t *cf) {
    ngx_bdq_main_conf_t *conf = ngx_pcalloc(cf->pool, sizeof *conf);
    if (conf == NULL || ngx_array_init(&conf->zones, cf->pool, 4, sizeof(ngx_bdq_zone_t *)) != NGX_OK) return NULL;
    return conf;
}

static void *create_loc_conf(ngx_conf_t *cf) {
    ngx_bdq_loc_conf_t *conf = ngx_palloc(cf->pool, sizeof *conf);
    if (conf == NULL) return NULL;
    *conf = (ngx_bdq_loc_conf_t){NGX_CONF_UNSET_PTR, NGX_CONF_UNSET_PTR, NGX_CONF_UNSET_UINT, NGX_CONF_UNSET_UINT,
                                 .dry_run = NGX_CONF_UNSET};
    return conf;
}

static void note_depths(ngx_bdq_loc_conf_t *conf, const ngx_bdq_loc_conf_t *outer) {
    const bool is_written[NGX_BDQ_SETTINGS] = {
        [NGX_BDQ_GATE] = conf->zone != NGX_CONF_UNSET_PTR,
        [NGX_BDQ_PRIORITY] = conf->priority != NGX_CONF_UNSET_PTR,
        [NGX_BDQ_STATUS] = conf->status != NGX_CONF_UNSET_UINT,
        [NGX_BDQ_LOG_LEVEL] = conf->log_level != NGX_CONF_UNSET_UINT,
        [NGX_BDQ_DRY_RUN] = conf->dry_run != NGX_CONF_UNSET,
    };
    for (int i = 0; i < NGX_BDQ_SETTINGS; i++) conf->depths[i] = is_written[i] ? conf->depth : outer->depths[i];
}

static char *merge_loc_conf(ngx_conf_t *cf, void *parent, void *child) {
    ngx_bdq_loc_conf_t *outer = parent, *conf = child;
    /* An `if` or a limit_except is part of its location. */
    ngx_http_core_loc_conf_t *location = ngx_http_conf_get_module_loc_conf(cf, ngx_http_core_module);
    if (location->noname) conf->is_direct = outer->is_direct;
    conf->depth = outer->depth + !location->noname;
    note_depths(conf, outer);
    ngx_conf_merge_ptr_value(conf->zone, outer->zone, NULL);
    ngx_conf_merge_ptr_value(conf->priority, outer->priority, NULL);
    ngx_conf_merge_uint_value(conf->status, outer->status, NGX_HTTP_SERVICE_UNAVAILABLE);
    ngx_conf_merge_uint_value(conf->log_level, outer->log_level, NGX_LOG_ERR);
    ngx_conf_merge_value(conf->dry_run, outer->dry_run, 0);
    if (conf->zone != NULL) ngx_bdq_check_timeout(cf, conf->zone);
    return NGX_CONF_OK;
}

static ngx_int_t finish_configuration(ngx_conf_t *cf) {
    /* The chain of filters is global. If this load fails, new workers use it with the old configuration's gates. */
    if (ngx_bdq_add_filters(cf) != NGX_OK) return NGX_ERROR;

    ngx_bdq_main_conf_t *conf = ngx_http_conf_get_module_main_conf(cf, ngx_http_bdq_gate_module);
    ngx_bdq_zone_t **zones = conf->zones.elts;
    for (ngx_uint_t i = 0; i < conf->zones.nelts; i++) {
        if (is_defined(zones[i])) continue;
        ngx_log_error(NGX_LOG_EMERG, cf->log, 0, "unknown bdq_gate_zone \"%V\"", &zones[i]->name);
        return NGX_ERROR;
    }
    return conf->zones.nelts > 0 ? ngx_bdq_add_phases(cf) : NGX_OK;
}

static ngx_int_t start_worker(ngx_cycle_t *cycle) {
    ngx_bdq_main_conf_t *conf = ngx_http_cycle_get_module_main_conf(cycle, ngx_http_bdq_gate_module);
    if (conf == NULL || ngx_process == NGX_PROCESS_HELPER) return NGX_OK;
    ngx_bdq_zone_t **zones = conf->zones.elts;
    for (ngx_uint_t i = 0; i < conf->zones.nelts; i++) ngx_bdq_zone_join(zones[i]);
    return NGX_OK;
}

/* nginx keeps some codes for its own use. 444 gets no warning, since closing is what it is known for. */
static char *check_status(ngx_conf_t *cf, void *bounds, void *data) {
    ngx_int_t status = *(ngx_int_t *)data;
    if (status == NGX_HTTP_REQUEST_TIME_OUT || status == NGX_HTTP_CLIENT_CLOSED_REQUEST) {
        ngx_conf_log_error(NGX_LOG_WARN, cf, 0, "for status %i, nginx closes the connection with no response", status);
    } else if (status >= NGX_HTTP_REQUEST_HEADER_TOO_LARGE && status <= NGX_HTTP_TO_HTTPS) {
        ngx_conf_log_error(NGX_LOG_WARN, cf, 0, "for status %i, nginx sends 400", status);
    }
    return ngx_conf_check_num_bounds(cf, bounds, data);
}

static ngx_conf_num_bounds_t error_statuses = {check_status, 400, 599};

static ngx_conf_enum_t log_levels[] = {
    {ngx_string("info"), NGX_LOG_INFO},
    {ngx_string("notice"), NGX_LOG_NOTICE},
    {ngx_string("warn"), NGX_LOG_WARN},
    {ngx_string("error"), NGX_LOG_ERR},
    {ngx_null_string, 0},
};

static ngx_command_t commands[] = {
    {ngx_string("bdq_gate_zone"), NGX_HTTP_MAIN_CONF | NGX_CONF_1MORE, set_zone, NGX_HTTP_MAIN_CONF_OFFSET, 0, NULL},
    {ngx_string("bdq_gate"), ANY_BLOCK | NGX_CONF_1MORE, set_gate, NGX_HTTP_LOC_CONF_OFFSET, 0, NULL},
    {ngx_string("bdq_gate_priority"), ANY_BLOCK | NGX_CONF_TAKE1, set_priority, NGX_HTTP_LOC_CONF_OFFSET,
     offsetof(ngx_bdq_loc_conf_t, priority), NULL},
    {ngx_string("bdq_gate_status"), ANY_BLOCK | NGX_CONF_TAKE1, ngx_conf_set_num_slot, NGX_HTTP_LOC_CONF_OFFSET,
     offsetof(ngx_bdq_loc_conf_t, status), &error_statuses},
    {ngx_string("bdq_gate_log_level"), ANY_BLOCK | NGX_CONF_TAKE1, ngx_conf_set_enum_slot, NGX_HTTP_LOC_CONF_OFFSET,
     offsetof(ngx_bdq_loc_conf_t, log_level), log_levels},
    {ngx_string("bdq_gate_dry_run"), ANY_BLOCK | NGX_CONF_FLAG, ngx_conf_set_flag_slot, NGX_HTTP_LOC_CONF_OFFSET,
     offsetof(ngx_bdq_loc_conf_t, dry_run), NULL},
    {ngx_string("bdq_gate_metrics"), NGX_HTTP_LOC_CONF | NGX_CONF_NOARGS, set_metrics, 0, 0, NULL},
    ngx_null_command,
};

static ngx_http_module_t context = {
    .preconfiguration = ngx_bdq_add_variables,
    .postconfiguration = finish_configuration,
    .create_main_conf = create_main_conf,
    .init_main_conf = ngx_bdq_find_backends,
    .create_loc_conf = create_loc_conf,
    .merge_loc_conf = merge_loc_conf,
};

ngx_module_t ngx_http_bdq_gate_module = {
    NGX_MODULE_V1, .ctx = &context, .commands = commands, .type = NGX_HTTP_MODULE, .init_process = start_worker,
};
