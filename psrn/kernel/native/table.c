/* Candidates of a certified table: their verdicts, and their values. */
#include "balls.h"

enum { SELECTOR_BITS = 28, HEIGHT_BITS = 20, EXTRA_BITS = 16, ONE_BITS = 30, ONE = 1 << ONE_BITS };
enum { ACCEPTED, UNDECIDED, REJECTED };

typedef struct {
    int32_t end, floor, c0, c1, c2, c3, margin, mask;
} Row;

static int in_range(int32_t value) { return -ONE <= value && value <= ONE; }

/* These limits keep every index inside the table and every product inside 64 bits. */
static int well_formed(const Row *rows, Py_ssize_t size, int height_bits) {
    int good = 1 <= size && size <= 65536 && 1 <= height_bits && height_bits <= HEIGHT_BITS;
    int32_t end = 0;
    for (const Row *row = rows; row < rows + size; end = row++->end)
        good &= (row->end >= end) & (0 <= row->floor) & (row->floor <= 1 << HEIGHT_BITS) &
                in_range(row->c1) & in_range(row->c2) & in_range(row->c3);
    return good && end == 1 << SELECTOR_BITS;
}

/* What a selector's leading digits say: the first cell that it can mean, and the top 16 digits of
   that cell's floor. The floor is 0 if it can mean a later cell too. */
typedef struct {
    uint16_t cell, floor;
} Guide;

enum { GUIDE_BITS = 13, GUIDE_SHIFT = SELECTOR_BITS - GUIDE_BITS, FLOOR_SHIFT = HEIGHT_BITS - 16 };

static void make_guide(const Row *rows, Py_ssize_t size, Guide *guide) {
    for (int32_t cell = 0, next = 0; cell < size; cell++) {
        Guide whole = {cell, Py_MIN(rows[cell].floor >> FLOOR_SHIFT, UINT16_MAX)};
        for (int32_t stop = rows[cell].end >> GUIDE_SHIFT; next < stop; next++) guide[next] = whole;
        if (next << GUIDE_SHIFT < rows[cell].end) guide[next++] = (Guide){cell, 0};
    }
}

INLINE int judge(const Row *row, int64_t height, uint64_t position, int height_bits) {
    int64_t t = ((int64_t)(position >> 32) & row->mask) - ((int64_t)1 << 31);
    int64_t value = row->c0 + ((row->c1 + ((row->c2 + (row->c3 * t >> 31)) * t >> 31)) * t >> 31);
    int64_t step = ONE >> height_bits, level = height << (ONE_BITS - HEIGHT_BITS) & -step;
    int above = height >= row->floor, rejected = level >= value + row->margin;
    return above * (rejected * REJECTED | (!rejected & (level + step > value - row->margin)));
}

static void judge_all(const Row *restrict rows, Py_ssize_t size, int height_bits,
                      const uint64_t *restrict words, uint16_t *restrict cells,
                      uint8_t *restrict verdicts, Py_ssize_t n) {
    Guide guide[1 << GUIDE_BITS];
    make_guide(rows, size, guide);
#pragma GCC unroll 4
    for (Py_ssize_t i = 0; i < n; i++) {
        uint64_t first = words[2 * i];
        const Guide *known = &guide[first >> (64 - GUIDE_BITS)];
        cells[i] = known->cell;
        if (__builtin_expect((uint16_t)(first >> (EXTRA_BITS + FLOOR_SHIFT)) < known->floor, 1))
            continue;
        const Row *row = &rows[known->cell];
        while ((int32_t)(first >> (64 - SELECTOR_BITS)) >= row->end) row++;
        cells[i] = row - rows;
        verdicts[i] = judge(row, first >> EXTRA_BITS & ((1 << HEIGHT_BITS) - 1), words[2 * i + 1],
                            height_bits);
    }
}

static Py_ssize_t fill_holes(uint64_t *words, uint16_t *cells, uint8_t *verdicts, Py_ssize_t n) {
    for (uint8_t *at = verdicts; (at = memchr(at, REJECTED, verdicts + n - at));) {
        Py_ssize_t hole = at - verdicts;
        n--; /* if the last is rejected too, the hole is found again */
        words[2 * hole] = words[2 * n], words[2 * hole + 1] = words[2 * n + 1];
        cells[hole] = cells[n], *at = verdicts[n];
    }
    return n;
}

static PyObject *select_(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *rows_in, *words_in, *cells_in;
    int height_bits;
    if (!PyArg_ParseTuple(args, "OiOO", &rows_in, &height_bits, &words_in, &cells_in)) return NULL;
    Call call = {0};
    Py_ssize_t size = -1, n = -1;
    const Row *rows = borrow(&call, rows_in, 4, 8, &size, 0);
    uint64_t *words = borrow(&call, words_in, 8, 2, &n, 1);
    uint16_t *cells = borrow(&call, cells_in, 2, 1, &n, 1);
    require(&call, rows && well_formed(rows, size, height_bits), "malformed table");
    uint8_t *verdicts = new_flags(&call, n);
    if (call.failed) return finish(&call, NULL);
    Py_BEGIN_ALLOW_THREADS
    judge_all(rows, size, height_bits, words, cells, verdicts, n);
    n = fill_holes(words, cells, verdicts, n);
    Py_END_ALLOW_THREADS
    return finish(&call, Py_BuildValue("nN", n, flagged(verdicts, n)));
}

/* The arguments that `integers`, `locate` and `floats` share. */
typedef struct {
    const void *places;
    const uint64_t *words;
    const uint16_t *cells;
    PyObject *out;
    Py_ssize_t size, n;
    int down;
} Accepted;

VECTORIZED static uint16_t greatest(const uint16_t *cells, Py_ssize_t n) {
    uint16_t most = 0;
    for (Py_ssize_t i = 0; i < n; i++) most = cells[i] > most ? cells[i] : most;
    return most;
}

static Accepted read_accepted(Call *call, PyObject *args, const char *format) {
    PyObject *places, *words, *cells;
    Accepted a = {.size = -1, .n = -1};
    call->failed = !PyArg_ParseTuple(args, format, &places, &words, &cells, &a.out, &a.down);
    if (call->failed) return a;
    a.places = borrow(call, places, 8, 2, &a.size, 0);
    a.words = borrow(call, words, 8, 2, &a.n, 0);
    a.cells = borrow(call, cells, 2, 1, &a.n, 0);
    require(call, a.cells && greatest(a.cells, a.n) < a.size, "a cell is not in the table");
    return a;
}

static PyObject *integers(PyObject *Py_UNUSED(module), PyObject *args) {
    Call call = {0};
    Accepted a = read_accepted(&call, args, "OOOO");
    uint64_t *out = borrow(&call, a.out, 8, 1, &a.n, 1);
    const int64_t *places = a.places;
    for (Py_ssize_t i = 0; !call.failed && i < a.size; i++)
        require(&call, places[2 * i + 1] < 64, "malformed table");
    uint8_t *left = new_flags(&call, a.n);
    if (call.failed) return finish(&call, NULL);
    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t i = 0; i < a.n; i++) {
        int64_t start = places[2 * a.cells[i]], digits = places[2 * a.cells[i] + 1];
        if (digits < 0) left[i] = 1, digits = 0;
        out[i] = (uint64_t)start + (a.words[2 * i + 1] >> 1 >> (63 - digits));
    }
    Py_END_ALLOW_THREADS
    return finish(&call, flagged(left, a.n));
}

/* Copied side by side, the places of a tile can be read by vector loads. */
INLINE void gather(const double *restrict places, const uint16_t *restrict cells,
                   double *restrict gathered, Py_ssize_t n) {
#pragma GCC unroll 8
    for (Py_ssize_t i = 0; i < n; i++) memcpy(gathered + 2 * i, places + 2 * (size_t)cells[i], 16);
}

INLINE Ball located(const double *place, const uint64_t *words) {
    double start = place[0], width = place[1];
    /* Digits placed in the mantissa of a power of two, less that power: exact. */
    double leading = from_bits(to_bits(1) | words[1] >> 12) - 1;
    uint64_t rest = (words[1] & 0xFFF) << 17 | (words[0] & 0xFFFF) << 1 | 1;
    double trailing = from_bits(to_bits(0x1p-29) | rest) - 0x1p-29;
    double sum = start + leading;
    return (Ball){sum * width, ((start - sum + leading) + trailing) * width,
                  (0x1p-81 + fabs(start) * 0x1p-100) * width};
}

VECTORIZED static void locate_tile(const double *restrict places, const uint64_t *restrict words,
                                   const uint16_t *restrict cells, double *restrict high,
                                   double *restrict low, double *restrict radius, Py_ssize_t n) {
    double gathered[2 * TILE];
    gather(places, cells, gathered, n);
    for (Py_ssize_t i = 0; i < n; i++) {
        Ball ball = located(gathered + 2 * i, words + 2 * i);
        high[i] = ball.high, low[i] = ball.low, radius[i] = ball.radius;
    }
}

static PyObject *locate(PyObject *Py_UNUSED(module), PyObject *args) {
    Call call = {0};
    Accepted a = read_accepted(&call, args, "OOOO");
    double *out = borrow(&call, a.out, 8, 3, &a.n, 1);
    if (!require_ieee(&call)) return finish(&call, NULL);
    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t i = 0; i < a.n; i += TILE)
        locate_tile(a.places, a.words + 2 * i, a.cells + i, out + i, out + a.n + i,
                    out + 2 * a.n + i, Py_MIN(TILE, a.n - i));
    Py_END_ALLOW_THREADS
    return finish(&call, Py_NewRef(Py_None));
}

static PyObject *floats(PyObject *Py_UNUSED(module), PyObject *args) {
    Call call = {0};
    Accepted a = read_accepted(&call, args, "OOOOp");
    int single = 0;
    char *out = borrow_floats(&call, a.out, &a.n, &single);
    require_ieee(&call);
    uint8_t *undecided = new_flags(&call, a.n);
    if (call.failed) return finish(&call, NULL);
    Py_BEGIN_ALLOW_THREADS
    _Alignas(64) double high[TILE], low[TILE], radius[TILE];
    for (Py_ssize_t i = 0; i < a.n; i += TILE) {
        Py_ssize_t n = Py_MIN(TILE, a.n - i);
        locate_tile(a.places, a.words + 2 * i, a.cells + i, high, low, radius, n);
        round_tile(high, low, radius, n, out + i * (single ? 4 : 8), single, a.down, undecided + i);
    }
    Py_END_ALLOW_THREADS
    return finish(&call, flagged(undecided, a.n));
}

PyMethodDef table_methods[] = {
    {"floats", floats, METH_VARARGS, NULL},
    {"select", select_, METH_VARARGS, NULL},
    {"integers", integers, METH_VARARGS, NULL},
    {"locate", locate, METH_VARARGS, NULL},
    {NULL},
};
