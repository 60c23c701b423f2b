/* Lays out one call's arguments between guard bytes, and checks that it wrote only where it may. */
#include "fuzz.h"

enum { GUARD = 64, ARENA_BYTES = 256 * MOST_ELEMENTS };

typedef struct {
    role as;
    size_t start, bytes;
} argument;

static unsigned char arena[ARENA_BYTES] __attribute__((aligned(GUARD))), before[ARENA_BYTES];
static argument arguments[8];
static size_t count, top;

/* Of the call being laid out. */
static bool finished, must_fail, overlapped;
/* Of the whole input. */
static bool overlap_allowed, overlapped_write, overlapped_read;

void arena_start(bool may_overlap) {
    overlap_allowed = may_overlap;
    overlapped_write = overlapped_read = false;
    finished = true;
}

bool arena_is_plain(void) { return !must_fail && !overlapped; }

bool arena_overlapped_only_writes(void) { return overlapped_write && !overlapped_read; }

static void start_call_if_finished(void) {
    if (!finished) return;
    count = top = 0;
    finished = must_fail = overlapped = false;
}

static void guard_up_to(size_t end) {
    if (end > ARENA_BYTES) give_up("the arena is too small", "raise ARENA_BYTES");
    if (end <= top) return;
    memset(arena + top, GUARD_BYTE, end - top);
    top = end;
}

void *place(role as, const void *contents, size_t bytes, size_t alignment) {
    enum { IN_ORDER, AT_NULL, MISALIGNED }; /* and the rest overlap */
    start_call_if_finished();
    uint32_t mischief = draw_odd() ? draw_below(8) : IN_ORDER;
    size_t start = (top + 2 * GUARD - 1) / GUARD * GUARD + alignment * draw_below(4);
    if (mischief == AT_NULL || mischief == MISALIGNED) {
        must_fail = true;
        if (mischief == AT_NULL) return NULL;
        start += 1 + draw_below(alignment - 1);
    } else if (mischief != IN_ORDER && as != MODEL && count > 0) {
        argument other = arguments[draw_below(count)];
        size_t within = other.start + draw_below(other.bytes + 1) * draw_below(2), back = draw_below(GUARD);
        if (overlap_allowed) {
            /* The other argument keeps its contents: it may hold pointers. */
            start = (within - (back < bytes && back < within ? back : 0)) / alignment * alignment;
            overlapped = true;
            *(contents || as == STATE ? &overlapped_read : &overlapped_write) = true;
            guard_up_to(start + bytes + GUARD);
            arguments[count++] = (argument){as, start, bytes};
            return arena + start;
        }
    }
    guard_up_to(start + bytes + GUARD);
    /* All ones are NaN, so a result that is left unwritten, or work that is read too soon, shows. */
    contents ? memcpy(arena + start, contents, bytes) : memset(arena + start, 0xff, bytes);
    arguments[count++] = (argument){as, start, bytes};
    return arena + start;
}

size_t claimed(size_t len) {
    if (!draw_odd() || draw_below(4)) return len;
    must_fail = true;
    const size_t impossible[] = {SIZE_MAX, SIZE_MAX / 2 + 1, SIZE_MAX / 4 + 2, SIZE_MAX / 4 + 1 + len};
    return impossible[draw_below(COUNT(impossible))];
}

void arena_before_call(void) {
    start_call_if_finished();
    memcpy(before, arena, top);
    ASAN_POISON_MEMORY_REGION(arena, top);
    for (size_t n = 0; n < count; n++) ASAN_UNPOISON_MEMORY_REGION(arena + arguments[n].start, arguments[n].bytes);
}

void arena_after_call(bool succeeded) {
    ASAN_UNPOISON_MEMORY_REGION(arena, top);
    finished = true;
    require(!(succeeded && must_fail), "a bad pointer or length is refused");
    size_t checked = 0;
    while (checked < top) {
        /* The first stretch that the call may write, of those that end past `checked`. */
        size_t start = top, end = top;
        for (const argument *a = arguments; a < arguments + count; a++) {
            bool writable = a->as == WORK || (succeeded && (a->as == STATE || a->as == RESULT));
            if (writable && a->start + a->bytes > checked && a->start < start) start = a->start, end = start + a->bytes;
        }
        require(start <= checked || !memcmp(arena + checked, before + checked, start - checked),
                "guards and inputs stay as they were, and on failure outputs do too");
        checked = end;
    }
}

void arena_print(void) {
    static const char *const names[] = {"model", "input", "state", "result", "work"};
    ASAN_UNPOISON_MEMORY_REGION(arena, top);
    for (const argument *a = arguments; a < arguments + count; a++) {
        fprintf(stderr, "  %s, %zu bytes at %zu:", names[a->as], a->bytes, a->start);
        const unsigned char *bytes = (a->as == RESULT ? arena : before) + a->start;
        for (size_t n = 0; a->as != WORK && n < a->bytes / sizeof(real) && n < 14; n++) {
            real value;
            uint32_t words[2] = {0};
            memcpy(&value, bytes + n * sizeof value, sizeof value);
            memcpy(words, &value, sizeof value);
            fprintf(stderr, " %.*g", BY_PRECISION(17, 9), value);
            /* Counts look like tiny reals, or NaN. */
            if (a->as != RESULT && value != 0 && !(fabs(value) > BY_PRECISION(1e-290, 1e-36)))
                fprintf(stderr, BY_PRECISION("(%u,%u)", "(%u)%.0u"), (unsigned)words[0], (unsigned)words[1]);
        }
        fputc('\n', stderr);
    }
}

array place_array(role as, uint64_t needed) {
    static real p[MOST_ELEMENTS];
    size_t len = draw_len(needed);
    bool is_read = as == INPUT || as == STATE;
    if (is_read) {
        for (size_t n = 0; n < len; n++) p[n] = NAN;
        draw_distribution(p, len < needed ? len : needed);
    }
    real *at = is_read ? PLACE(as, p, len) : ROOM(as, real, len);
    return (array){at, len, claimed(len)};
}
