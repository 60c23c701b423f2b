/* Reads reference/<name>.tsv, or the same table in the folder $BDQ_REFERENCE:
 *     for (table *row = table_open("steady"); table_next(row);) ... cell(row, "p_block") ... */
#ifndef TABLE_H
#define TABLE_H

#include "harness.h"

/* A board has no environment, so its folder is set when it is compiled. */
#ifndef REFERENCE
#define REFERENCE "reference"
#endif

enum { MOST_LISTED = MOST_STATES < 4096 ? MOST_STATES : 4096 };
enum { LONGEST_HEADING = 256, LONGEST_LINE = 200 + 24 * MOST_LISTED };

typedef struct {
    FILE *file;
    int line;
    char path[256], read_ahead[128], columns[LONGEST_HEADING], cells[LONGEST_LINE];
} table;

static inline bool table_read_line(table *t, char *line, int room) {
    if (!fgets(line, room, t->file)) return false;
    if (!strchr(line, '\n')) give_up("a line is too long or unfinished", t->path);
    t->line++;
    return true;
}

static inline table *table_open(const char *name) {
    const char *folder = getenv("BDQ_REFERENCE");
    table *t = calloc(1, sizeof *t);
    if (!t) give_up("out of memory", name);
    snprintf(t->path, sizeof t->path, "%s/%s.tsv", folder ? folder : REFERENCE, name);
    t->file = fopen(t->path, "r");
    if (!t->file) give_up("cannot open", t->path);
    setvbuf(t->file, t->read_ahead, _IOFBF, sizeof t->read_ahead); /* the default is large for a board */
    if (!table_read_line(t, t->columns, LONGEST_HEADING)) give_up("cannot read", t->path);
    return t;
}

/* Moves to the next row. After the last it frees the table. */
static inline bool table_next(table *t) {
    if (table_read_line(t, t->cells, LONGEST_LINE)) return true;
    if (t->line < 2) give_up("no rows", t->path);
    fclose(t->file);
    free(t);
    return false;
}

static inline const char *cell_text(const table *row, const char *column) {
    const char *name = row->columns, *text = row->cells;
    while (strcspn(name, "\t\n") != strlen(column) || strncmp(name, column, strlen(column))) {
        name = strchr(name, '\t');
        text = strchr(text, '\t');
        if (!name || !text) give_up("no such column", column);
        name++;
        text++;
    }
    return text;
}

static inline double cell(const table *row, const char *column) { return strtod(cell_text(row, column), NULL); }

/* Reads a cell that holds a list of at most `room` numbers, and returns their count. */
static inline size_t cell_list(const table *row, const char *column, double *values, size_t room) {
    const char *text = cell_text(row, column);
    for (size_t count = 0; count < room;) {
        char *end;
        values[count++] = strtod(text, &end);
        if (*end != ',') return count;
        text = end + 1;
    }
    give_up("too long a list", column);
    return 0;
}

/* Checks `got` against a column. A zero there may stand for a value too small for a double. */
static inline bool check_cell(const table *row, const char *column, double got, double relative) {
    double want = cell(row, column);
    return check_at(row->path, row->line, is_near(got, want == 0 ? DBL_MIN : want, relative),
                    "%s is %.17g, not %.17g", column, got, want);
}

#define CHECK_ROW_OK(row, call) check_status_at((row)->path, (row)->line, #call, (call), BDQ_OK)

static inline TWIN(bdq_queue) row_queue(const table *row) {
    return (TWIN(bdq_queue)){
        .arrival_rate = cell(row, "arrival_rate"),
        .service_rate = cell(row, "service_rate"),
        .renege_rate = cell(row, "renege_rate"),
        .feedback = cell(row, "feedback"),
        .resubmit = cell(row, "resubmit"),
        .servers = cell(row, "servers"),
        .capacity = cell(row, "capacity"),
    };
}

#endif
