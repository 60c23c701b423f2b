/* Values from the bytes of an input. Past its end, the bytes are zeros. */
#include "fuzz.h"

enum { MOST_EXPONENT = BY_PRECISION(DBL_MAX_EXP, FLT_MAX_EXP), DIGITS = BY_PRECISION(DBL_MANT_DIG, FLT_MANT_DIG) };

static const uint8_t *next, *end;

/* The temper of this input: how often it misbehaves, how far its values spread, and its unit of time. */
static unsigned odd_in_256, count_bits, exponent_spread;
static real unit;
static bool patient;

static double last_draws[6];
static size_t draws;

static double noted(double value) { return last_draws[draws++ % COUNT(last_draws)] = value; }

void print_last_draws(void) {
    fputs("  last values drawn:", stderr);
    for (size_t n = 0; n < COUNT(last_draws); n++) fprintf(stderr, " %.17g", last_draws[(draws + n) % COUNT(last_draws)]);
    fputc('\n', stderr);
}

bool draws_remain(void) { return next < end; }

uint64_t draw_bytes(int count) {
    uint64_t value = 0;
    for (int n = 0; n < count && next < end; n++) value |= (uint64_t)*next++ << 8 * n;
    return value;
}

uint32_t draw_below(uint32_t bound) { return draw_bytes(bound <= 256 ? 1 : bound <= 65536 ? 2 : 4) % bound; }

bool draw_odd(void) { return 255 - draw_bytes(1) < odd_in_256; }

bool is_patient(void) { return patient; }

static int draw_exponent(unsigned spread) { return (int)draw_below(2 * spread + 1) - (int)spread; }

void draw_from(const uint8_t *data, size_t size) {
    static const unsigned odds[] = {0, 0, 0, 3, 8, 8, 24, 128};
    static const unsigned spreads[] = {2, 2, 6, 6, DIGITS, DIGITS, MOST_EXPONENT / 2, MOST_EXPONENT + DIGITS};
    next = data, end = data + size;
    patient = draw_bytes(1) == 255;
    odd_in_256 = odds[draw_below(COUNT(odds))];
    exponent_spread = spreads[draw_below(COUNT(spreads))];
    /* Large models are slow, so they are rare. */
    uint32_t size_class = draw_below(256);
    count_bits = size_class < 176 ? 4 : size_class < 240 ? 7 : size_class < 252 ? 11 : 26;
    unit = draw_below(4) < 3 ? 1 : ldexp(1, draw_exponent(MOST_EXPONENT - 1));
}

static real any_real(void) {
    const real tiny = BY_PRECISION(DBL_MIN, FLT_MIN);
    const real edges[] = {0,       -0.0,        1,    -1,         NAN,  INFINITY, -INFINITY,   1 - EPS / 2,
                          1 + EPS, LARGEST / 2, tiny, tiny * EPS, -tiny, LARGEST, 1 / LARGEST, EPS};
    if (draw_below(2)) return edges[draw_below(COUNT(edges))];
    uint64_t bits = draw_bytes(sizeof(real)); /* little-endian */
    real value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static real or_odd(double usual) {
    real value = draw_odd() ? any_real() : (real)usual;
    /* The header asks a thread that flushes subnormal numbers to pass none. */
    if (environment_of_calls == FLUSH_TO_ZERO && fpclassify(value) == FP_SUBNORMAL) value = 0;
    return noted(value);
}

static double fraction(void) { return draw_bytes(2) / 65536.0; }

static double sliver(void) { return ldexp(1, -1 - (int)draw_below(DIGITS)); }

static double magnitude(void) {
    if (draw_below(4) == 0) return 1 + draw_below(8);
    int exponent = draw_exponent(exponent_spread);
    return ldexp(1 + fraction(), exponent);
}

real draw_magnitude(void) { return or_odd(magnitude()); }

real draw_rate(void) { return or_odd(magnitude() * unit); }

real draw_optional_rate(void) { return draw_below(2) ? draw_rate() : 0; }

real draw_time(void) { return or_odd(draw_below(16) == 15 ? 0 : magnitude() / unit); }

real draw_arrival_rate(real most_served) {
    switch (draw_below(8)) {
    case 0: return draw_rate();
    case 1: return or_odd(most_served * magnitude());
    case 2: return or_odd(most_served * (1 - sliver()));
    case 3: return or_odd(most_served * (1 + sliver()));
    case 4: return or_odd(draw_below(4) ? most_served : 0);
    default: return or_odd(most_served * fraction());
    }
}

real draw_probability(void) {
    switch (draw_below(8)) {
    case 0: return or_odd(sliver());
    case 1: return or_odd(1 - sliver());
    case 2: return or_odd(1 / (1 + magnitude()));
    default: return or_odd(fraction());
    }
}

real draw_tolerance(void) { return draw_below(4) ? or_odd(sliver()) : draw_magnitude(); }

uint32_t draw_count(uint32_t limit) {
    if (draw_odd()) {
        const uint32_t edges[] = {0, limit + 1, INT32_MAX, UINT32_MAX - 1, UINT32_MAX};
        return noted(draw_below(2) ? edges[draw_below(COUNT(edges))] : (uint32_t)draw_bytes(4));
    }
    uint32_t power = 1u << draw_below(count_bits + 1);
    uint32_t count = draw_below(4) ? 1 + draw_below(power) : power + draw_below(2);
    return noted(count < limit ? count : limit);
}

uint32_t draw_capacity(uint32_t servers) {
    switch (draw_below(8)) {
    case 0: return servers;
    case 1:
    case 2: return BDQ_UNBOUNDED;
    case 3: return draw_count(BDQ_MAX_CAPACITY);
    default: return servers + draw_count(BDQ_MAX_CAPACITY - servers);
    }
}

size_t draw_len(uint64_t needed) {
    if (needed > MOST_ELEMENTS) return draw_count(MOST_ELEMENTS) % MOST_ELEMENTS;
    size_t len = draw_odd() ? (draw_below(2) ? needed - 1 : draw_below(64)) : needed + (draw_below(4) == 3);
    return len <= MOST_ELEMENTS ? len : 0;
}

void draw_distribution(real *p, size_t len) {
    if (len == 0) return;
    bool flat = draw_below(4) == 3;
    for (size_t n = 0; n < len; n++) p[n] = flat ? 1.0 / len : 0;
    if (!flat) {
        real share = draw_below(2) ? draw_probability() : 0;
        p[draw_below(len)] = share;
        p[draw_below(2) ? len - 1 : draw_below(len)] += 1 - share;
    }
    while (draw_odd()) {
        size_t n = draw_below(len);
        p[n] = draw_below(2) ? any_real() : p[n] + (real)sliver();
    }
}

/* Overwrites a few words, or all from one on. */
void draw_damage(void *storage, size_t bytes) {
    static const uint32_t edges[] = {0, 1, UINT32_MAX, 0x80000000, 0x7f800000, 0x7f7fffff, 0xbf800000, 0x7ff00000};
    size_t words = bytes / 4;
    if (words == 0) return;
    size_t word = draw_below(words), run = draw_below(8) == 7 ? words : 1 + draw_below(3);
    for (; run > 0 && word < words; run--, word++) {
        uint32_t value = draw_below(2) ? edges[draw_below(COUNT(edges))] : (uint32_t)draw_bytes(4);
        memcpy((char *)storage + 4 * word, &value, 4);
    }
}
