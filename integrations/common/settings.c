/* A gate's settings, from words such as "deadline=200ms". */
#include "glue.h"

#include <stdio.h>
#include <string.h>

#define QUOTE(text) #text
#define WHOLE_UP_TO(most) "a whole number from 1 to " QUOTE(most)
#define REFUSE(settings, ...) (snprintf((settings)->problem, sizeof(settings)->problem, __VA_ARGS__), false)
/* For "%.*s". A long word must leave room for the cause. */
#define SHOWN(text) (int)((text).len < 80 ? (text).len : 80), (text).data

static const struct {
    const char *prefix, *expected;
} parameters[GLUE_PARAMETERS] = {
    [GLUE_DEADLINE] = {"deadline=", "a time from 1ms to 1d with its unit, such as 200ms or 1.5s"},
    [GLUE_SERVERS] = {"servers=", WHOLE_UP_TO(BDQ_MAX_SERVERS)},
    [GLUE_ON_TIME] = {"on_time=", "a share above 0 and below 100%, such as 99% or 0.99"},
    [GLUE_CAPACITY] = {"capacity=", WHOLE_UP_TO(BDQ_MAX_CAPACITY)},
    [GLUE_CLASSES] = {"classes=", WHOLE_UP_TO(BDQ_MAX_CLASSES)},
    [GLUE_DRY_RUN] = {"dry_run=", "on or off"},
    [GLUE_STATUS] = {"status=", "a status from 400 to 599"},
    [GLUE_CLUSTER] = {"cluster=", "a name of 1 to 255 bytes"},
    [GLUE_PRIORITY_HEADER] = {"priority_header=", "a header's name of 1 to 255 bytes, such as x-priority"},
};

/* If `text` starts with `prefix`, moves past it. */
static bool take(glue_text *text, const char *prefix) {
    size_t len = strlen(prefix);
    if (text->len < len || memcmp(text->data, prefix, len) != 0) return false;
    *text = (glue_text){text->data + len, text->len - len};
    return true;
}

/* Moves past some digits, and gives how many there were. strtod would follow the locale. */
static size_t take_digits(glue_text *text, double *number) {
    size_t count = 0;
    for (; text->len > 0 && *text->data >= '0' && *text->data <= '9'; text->len--, count++) {
        *number = 10 * *number + (*text->data++ - '0');
    }
    return count;
}

static bool take_decimal(glue_text *text, double *number) {
    *number = 0;
    size_t whole = take_digits(text, number), decimals = take(text, ".") ? take_digits(text, number) : 0;
    for (size_t i = 0; i < decimals; i++) *number /= 10;
    return whole + decimals > 0;
}

static bool parse_count(glue_text text, uint32_t least, uint32_t most, uint32_t *count) {
    double number = 0;
    take_digits(&text, &number);
    if (text.len > 0 || number < least || number > most) return false;
    *count = (uint32_t)number;
    return true;
}

static bool parse_share(glue_text text, float *share) {
    double number;
    if (!take_decimal(&text, &number)) return false;
    if (take(&text, "%")) number /= 100;
    *share = number < 1 ? (float)number : 1;
    return text.len == 0 && *share > 0 && *share < 1;
}

static bool parse_deadline(glue_text text, uint64_t *deadline) {
    static const struct {
        const char *name;
        double ms;
    } units[] = {{"ms", 1}, {"min", 6e4}, {"m", 6e4}, {"s", 1e3}, {"h", 3.6e6}, {"d", 8.64e7}};
    const size_t count = sizeof units / sizeof *units;
    double ms = 0, number;
    while (text.len > 0) {
        if (!take_decimal(&text, &number)) return false;
        size_t unit = 0;
        while (unit < count && !take(&text, units[unit].name)) unit++;
        if (unit == count) return false;
        ms += number * units[unit].ms;
    }
    double ticks = ms * GLUE_TICKS_PER_MS + 0.5;
    if (!(ticks >= GLUE_TICKS_PER_MS && ms <= 8.64e7)) return false;
    *deadline = (uint64_t)ticks;
    return true;
}

static bool parse_switch(glue_text text, bool *is_on) {
    *is_on = take(&text, "on");
    return (*is_on || take(&text, "off")) && text.len == 0;
}

static bool parse_name(glue_text text, char name[GLUE_NAME_ROOM]) {
    if (text.len == 0 || text.len >= GLUE_NAME_ROOM) return false;
    memcpy(name, text.data, text.len);
    return true;
}

/* No request could carry any other name, so all would fall into the last class. */
static bool is_header_name(const char *name) {
    return name[strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789!#$%&'*+-.^_`|~")] == 0;
}

static bool parse(glue_settings *settings, glue_parameter parameter, glue_text text) {
    bdq_gate_config *config = &settings->config;
    switch (parameter) {
    case GLUE_DEADLINE: return parse_deadline(text, &config->deadline);
    case GLUE_SERVERS: return parse_count(text, 1, BDQ_MAX_SERVERS, &config->servers);
    case GLUE_ON_TIME: return parse_share(text, &config->on_time);
    case GLUE_CAPACITY: return parse_count(text, 1, BDQ_MAX_CAPACITY, &config->capacity);
    case GLUE_CLASSES: return parse_count(text, 1, BDQ_MAX_CLASSES, &config->classes);
    case GLUE_DRY_RUN: return parse_switch(text, &settings->dry_run);
    case GLUE_STATUS: return parse_count(text, 400, 599, &settings->status);
    case GLUE_CLUSTER: return parse_name(text, settings->cluster);
    default: return parse_name(text, settings->priority_header) && is_header_name(settings->priority_header);
    }
}

glue_settings glue_settings_start(unsigned more) {
    return (glue_settings){
        .config = {.on_time = 0.99f, .capacity = BDQ_UNBOUNDED, .classes = 4},
        .status = 503,
        .allowed = (GLUE_BIT(GLUE_CLASSES + 1) - 1) | more,
    };
}

bool glue_settings_add(glue_settings *settings, glue_text word) {
    for (glue_parameter i = 0; i < GLUE_PARAMETERS; i++) {
        glue_text value = word;
        if (!(settings->allowed & GLUE_BIT(i)) || !take(&value, parameters[i].prefix)) continue;
        if (settings->given & GLUE_BIT(i)) return REFUSE(settings, "duplicate parameter \"%.*s\"", SHOWN(word));
        settings->given |= GLUE_BIT(i);
        return parse(settings, i, value) ||
               REFUSE(settings, "invalid \"%.*s\": it must be %s", SHOWN(word), parameters[i].expected);
    }
    return REFUSE(settings, "unknown parameter \"%.*s\"", SHOWN(word));
}

bool glue_settings_finish(glue_settings *settings) {
    if (!(settings->given & GLUE_BIT(GLUE_DEADLINE))) return REFUSE(settings, "a gate needs \"deadline=\"");
    if (settings->config.capacity < settings->config.servers) {
        return REFUSE(settings, "a gate needs a capacity of at least \"servers\"");
    }
    if (settings->config.on_time < 0.5f) {
        snprintf(settings->warning, sizeof settings->warning,
                 "\"on_time=\" lets %.2f%% of requests be late; 99%% or 0.99 lets 1%%", 100 * (1.0 - settings->config.on_time));
    }
    bdq_gate trial;
    bdq_status status = bdq_gate_init(&trial, &settings->config);
    return status == BDQ_OK || REFUSE(settings, "%s", bdq_status_message(status));
}

bool glue_settings_read(glue_settings *settings, glue_text line) {
    for (size_t start = 0, end = 0; end <= line.len; end++) {
        if (end < line.len && strchr(" \t\r\n", line.data[end]) == NULL) continue;
        if (end > start && !glue_settings_add(settings, (glue_text){line.data + start, end - start})) return false;
        start = end + 1;
    }
    return glue_settings_finish(settings);
}
