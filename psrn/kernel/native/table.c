/* Candidates of a certified table: their verdicts, and their values. */
#include "kernel.h"

enum { EXTRA_BITS = 16, ONE_BITS = 30, ONE = 1 << ONE_BITS };

typedef struct {
    int32_t cutoff, alias, floor, c0, c1, c2, margin, mask;
} Row;

static int in_range(int32_t value) { return -ONE <= value && value <= ONE; }

/* These limits keep every index inside the table and every product inside 64 bits. */
static int well_formed(const Row *rows, Py_ssize_t size, int selector_bits, int height_bits) {
    if (selector_bits < 1 || selector_bits > 30 || height_bits < 1 || height_bits > ONE_BITS ||
        selector_bits + height_bits + EXTRA_BITS > 64)
        return 0;
    int good = size >= 2 && size <= 65536 && size <= 1 << selector_bits && !(size & (size - 1));
    for (Py_ssize_t i = 0; i < size; i++)
        good &= (rows[i].alias >= 0) & (rows[i].alias < size) & in_range(rows[i].c1) &
                in_range(rows[i].c2) & (rows[i].margin >= 0);
    return good;
}

static Py_ssize_t select_loop(const Row *rows, int column_bits, int selector_bits, int height_bits,
                              uint64_t *words, uint16_t *cells, uint8_t *undecided, Py_ssize_t n) {
    const int64_t step = ONE >> height_bits, height_mask = (1 << height_bits) - 1;
    Py_ssize_t kept = 0;
    for (Py_ssize_t i = 0; i < n; i++) {
        uint64_t first = words[2 * i], second = words[2 * i + 1];
        int32_t selector = first >> (64 - selector_bits), column = first >> (64 - column_bits);
        int32_t aliased = -(selector >= rows[column].cutoff); /* a branch would be mispredicted */
        int32_t cell = column ^ ((column ^ rows[column].alias) & aliased);
        const Row *row = &rows[cell];
        int64_t height = first >> EXTRA_BITS & height_mask;
        if (height >= row->floor) {
            int64_t t = ((int64_t)(second >> 32) & row->mask) - ((int64_t)1 << 31);
            int64_t value = row->c0 + ((row->c1 + (row->c2 * t >> 31)) * t >> 31);
            if (height * step >= value + row->margin) continue;
            undecided[kept] = (height + 1) * step > value - row->margin;
        }
        words[2 * kept] = first, words[2 * kept + 1] = second;
        cells[kept++] = cell;
    }
    return kept;
}

static PyObject *select_(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *rows_in, *words_in, *cells_in;
    int selector_bits, height_bits, column_bits = 0;
    if (!PyArg_ParseTuple(args, "OiiOO", &rows_in, &selector_bits, &height_bits, &words_in, &cells_in))
        return NULL;
    Call call = {0};
    Py_ssize_t size = -1, n = -1, kept;
    const Row *rows = borrow(&call, rows_in, 4, 8, &size, 0);
    uint64_t *words = borrow(&call, words_in, 8, 2, &n, 1);
    uint16_t *cells = borrow(&call, cells_in, 2, 1, &n, 1);
    require(&call, rows && well_formed(rows, size, selector_bits, height_bits), "malformed table");
    uint8_t *undecided = new_flags(&call, n);
    if (call.failed) return finish(&call, NULL);
    while (1 << column_bits < size) column_bits++;
    Py_BEGIN_ALLOW_THREADS
    kept = select_loop(rows, column_bits, selector_bits, height_bits, words, cells, undecided, n);
    Py_END_ALLOW_THREADS
    return finish(&call, Py_BuildValue("nN", kept, flagged(undecided, kept)));
}

/* The arguments that `locate` and `integers` share. */
typedef struct {
    const void *places;
    const uint64_t *words;
    const uint16_t *cells;
    void *out;
    Py_ssize_t size, n;
} Accepted;

VECTORIZED static uint16_t greatest(const uint16_t *cells, Py_ssize_t n) {
    uint16_t most = 0;
    for (Py_ssize_t i = 0; i < n; i++) most = cells[i] > most ? cells[i] : most;
    return most;
}

static Accepted read_accepted(Call *call, PyObject *args, Py_ssize_t outputs) {
    PyObject *places, *words, *cells, *out;
    Accepted a = {.size = -1, .n = -1};
    call->failed = !PyArg_ParseTuple(args, "OOOO", &places, &words, &cells, &out);
    if (call->failed) return a;
    a.places = borrow(call, places, 8, 2, &a.size, 0);
    a.words = borrow(call, words, 8, 2, &a.n, 0);
    a.cells = borrow(call, cells, 2, 1, &a.n, 0);
    a.out = borrow(call, out, 8, outputs, &a.n, 1);
    require(call, a.cells && greatest(a.cells, a.n) < a.size, "a cell is not in the table");
    return a;
}

static PyObject *integers(PyObject *Py_UNUSED(module), PyObject *args) {
    Call call = {0};
    Accepted a = read_accepted(&call, args, 1);
    const int64_t *places = a.places;
    for (Py_ssize_t i = 0; !call.failed && i < a.size; i++)
        require(&call, places[2 * i + 1] < 64, "malformed table");
    uint8_t *left = new_flags(&call, a.n);
    if (call.failed) return finish(&call, NULL);
    uint64_t *out = a.out;
    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t i = 0; i < a.n; i++) {
        int64_t start = places[2 * a.cells[i]], digits = places[2 * a.cells[i] + 1];
        if (digits < 0) left[i] = 1, digits = 0;
        out[i] = (uint64_t)start + (a.words[2 * i + 1] >> 1 >> (63 - digits));
    }
    Py_END_ALLOW_THREADS
    return finish(&call, flagged(left, a.n));
}

VECTORIZED static void locate_loop(const double *restrict places, const uint64_t *restrict words,
                                   const uint16_t *restrict cells, double *restrict high,
                                   double *restrict low, double *restrict radius, Py_ssize_t n) {
    for (Py_ssize_t i = 0; i < n; i++) high[i] = places[2 * cells[i]], low[i] = places[2 * cells[i] + 1];
    for (Py_ssize_t i = 0; i < n; i++) {
        uint64_t first = words[2 * i], second = words[2 * i + 1];
        double start = high[i], width = low[i];
        /* Digits placed in the mantissa of a power of two, less that power: exact. */
        double leading = from_bits(to_bits(1) | second >> 12) - 1;
        uint64_t rest = (second & 0xFFF) << 17 | (first & 0xFFFF) << 1 | 1;
        double trailing = from_bits(to_bits(0x1p-29) | rest) - 0x1p-29;
        double sum = start + leading;
        high[i] = sum * width;
        low[i] = ((start - sum + leading) + trailing) * width;
        radius[i] = (0x1p-81 + fabs(start) * 0x1p-100) * width;
    }
}

static PyObject *locate(PyObject *Py_UNUSED(module), PyObject *args) {
    Call call = {0};
    Accepted a = read_accepted(&call, args, 3);
    if (!require_ieee(&call)) return finish(&call, NULL);
    double *out = a.out;
    Py_BEGIN_ALLOW_THREADS
    locate_loop(a.places, a.words, a.cells, out, out + a.n, out + 2 * a.n, a.n);
    Py_END_ALLOW_THREADS
    return finish(&call, Py_NewRef(Py_None));
}

PyMethodDef table_methods[] = {
    {"select", select_, METH_VARARGS, NULL},
    {"integers", integers, METH_VARARGS, NULL},
    {"locate", locate, METH_VARARGS, NULL},
    {NULL},
};
