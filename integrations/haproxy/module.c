/* The Lua module bdq_gate_core, which bdq_gate.lua builds its filter on. */
#include <glue.h>
#include <lauxlib.h>
#include <lua.h>
#include <stdlib.h>
#include <string.h>

#define GATE "bdq.gate"
#define SLOT "bdq.slot"
#define PREFIX "bdq_gate_"

extern char **environ;

/* A gate is never closed, since HAProxy starts a new process for a new configuration. */
typedef struct {
    glue_gate *gate; /* NULL once it is released */
    uint64_t admitted_at;
} slot;

static glue_text text_at(lua_State *lua, int index) {
    glue_text text = {0};
    text.data = lua_tolstring(lua, index, &text.len);
    return text;
}

static bool is_declaration(const char *entry) {
    return strncmp(entry, PREFIX, strlen(PREFIX)) == 0 && strchr(entry, '=') != NULL;
}

static int push_declarations(lua_State *lua, char **entries) {
    lua_newtable(lua);
    for (; *entries != NULL; entries++) {
        if (!is_declaration(*entries)) continue;
        const char *name = *entries + strlen(PREFIX), *equals = strchr(name, '=');
        lua_pushlstring(lua, name, (size_t)(equals - name));
        lua_pushstring(lua, equals + 1);
        lua_settable(lua, -3);
    }
    return 1;
}

/* environment() gives the settings in each environment variable bdq_gate_NAME, by NAME. */
static int environment(lua_State *lua) { return push_declarations(lua, environ); }

static bool read_settings(glue_settings *settings, glue_text text) {
    *settings = glue_settings_start(GLUE_BIT(GLUE_DRY_RUN));
    return glue_settings_read(settings, text);
}

/* Copies of the declarations that there were when the script was first loaded. */
static char **first;

/* Sets the variable that `entry` names, or removes it if `value` is NULL. */
static bool assign(const char *entry, const char *value) {
    char *name = strndup(entry, strcspn(entry, "="));
    bool is_done = name != NULL && (value != NULL ? setenv(name, value, 1) : unsetenv(name)) == 0;
    free(name);
    return is_done;
}

/*
 * A master process keeps its environment across reloads. A mistaken variable would fail them all, even once its
 * line is gone, and one that was set too late would take effect at the next. So only the sound ones that the
 * script saw are handed on, since those may have come from outside the configuration.
 */
static void tidy_environment(void) {
    /* Once is enough, and at a worker's exit other threads may be reading the environment. */
    static bool is_tidy;
    if (is_tidy) return;
    is_tidy = true;

    for (size_t i = 0; environ[i] != NULL;) {
        bool is_removed = is_declaration(environ[i]) && assign(environ[i], NULL);
        i = is_removed ? 0 : i + 1;
    }
    for (char **entry = first; *entry != NULL; entry++) {
        glue_settings settings;
        const char *value = strchr(*entry, '=') + 1;
        if (read_settings(&settings, (glue_text){value, strlen(value)})) assign(*entry, value);
    }
}

/* tidy() is for when the whole configuration has been read. */
static int tidy(lua_State *lua) {
    (void)lua;
    tidy_environment();
    return 0;
}

/*
 * declared() gives what environment() gave when the script was first loaded. HAProxy loads it for the
 * other threads in turn, after the whole configuration, and a later `setenv` must not set them apart.
 */
static int declared(lua_State *lua) {
    if (first != NULL) return push_declarations(lua, first);
    size_t count = 0;
    while (environ[count] != NULL) count++;
    char **copy = first = calloc(count + 1, sizeof *first);
    if (first == NULL) return luaL_error(lua, "out of memory");
    for (char **entry = environ; *entry != NULL; entry++) {
        if (is_declaration(*entry) && (*copy++ = strdup(*entry)) == NULL) return luaL_error(lua, "out of memory");
    }
    /* A load that fails never comes to tidy(). The master then starts again from an earlier exit handler. */
    if (atexit(tidy_environment) != 0) return luaL_error(lua, "out of memory");
    return push_declarations(lua, first);
}

static int refuse(lua_State *lua, const char *problem) {
    lua_pushnil(lua);
    lua_pushnil(lua);
    lua_pushstring(lua, problem);
    return 3;
}

/* open(name, settings) gives a gate, whether this is a dry run, and any warning; or nil, nil and the cause. */
static int open_gate(lua_State *lua) {
    glue_settings settings;
    glue_gate **gate = lua_newuserdata(lua, sizeof *gate);
    if (!read_settings(&settings, text_at(lua, 2))) return refuse(lua, settings.problem);
    *gate = glue_gate_open(text_at(lua, 1), &settings.config);
    if (*gate == NULL) return luaL_error(lua, "out of memory");
    luaL_setmetatable(lua, GATE);
    lua_pushboolean(lua, settings.dry_run);
    lua_pushstring(lua, *settings.warning ? settings.warning : NULL);
    return 3;
}

/* gate:admit(priority) gives a slot; or nil, and the seconds for Retry-After. */
static int admit(lua_State *lua) {
    glue_gate *gate = *(glue_gate **)luaL_checkudata(lua, 1, GATE);
    uint32_t priority = lua_isnoneornil(lua, 2) ? 0 : glue_priority(text_at(lua, 2));
    /* Made first, so that a failed allocation loses no slot. */
    slot *s = lua_newuserdata(lua, sizeof *s);
    s->gate = NULL;
    luaL_setmetatable(lua, SLOT);
    glue_answer answer = glue_gate_admit(gate, priority);
    if (answer.is_admitted) {
        *s = (slot){gate, answer.at};
        return 1;
    }
    lua_pushnil(lua);
    lua_pushinteger(lua, (lua_Integer)answer.retry_after_seconds);
    return 2;
}

/* slot:release(status, grpc_status), with no status if the response was not whole. It gives the verdict. */
static int release(lua_State *lua) {
    slot *s = luaL_checkudata(lua, 1, SLOT);
    bool served = glue_is_served((uint32_t)lua_tointeger(lua, 2)) &&
                  (lua_isnoneornil(lua, 3) || glue_is_grpc_served(text_at(lua, 3)));
    if (s->gate == NULL) return 0;
    glue_gate_release(s->gate, s->admitted_at, served);
    s->gate = NULL;
    lua_pushstring(lua, served ? "COMPLETED" : "ABANDONED");
    return 1;
}

/* prometheus() gives the text for every gate. */
static int prometheus(lua_State *lua) {
    size_t len;
    char *text = glue_gate_prometheus(&len);
    if (text == NULL) return luaL_error(lua, "out of memory");
    lua_pushlstring(lua, text, len);
    free(text);
    return 1;
}

static void add_class(lua_State *lua, const char *name, const luaL_Reg *methods) {
    luaL_newmetatable(lua, name);
    luaL_setfuncs(lua, methods, 0);
    lua_pushvalue(lua, -1);
    lua_setfield(lua, -2, "__index");
    lua_pop(lua, 1);
}

__attribute__((visibility("default"))) int luaopen_bdq_gate_core(lua_State *lua) {
    add_class(lua, GATE, (luaL_Reg[]){{"admit", admit}, {0}});
    add_class(lua, SLOT, (luaL_Reg[]){{"release", release}, {"__gc", release}, {0}});
    static const luaL_Reg functions[] = {
        {"environment", environment}, {"declared", declared},     {"tidy", tidy},
        {"open", open_gate},          {"prometheus", prometheus}, {0}};
    luaL_newlib(lua, functions);
    return 1;
}
