/* Error-free sums and products, and the rounding of a run of balls. */
#ifndef PSRN_BALLS_H
#define PSRN_BALLS_H

#include "kernel.h"

#define UNDERFLOW_BOUND 0x1p-1000

typedef struct {
    double high, low;
} Pair;

static inline Pair two_sum(double a, double b) {
    double total = a + b, part = total - a;
    return (Pair){total, (a - (total - part)) + (b - part)};
}

static inline Pair halves(double a) {
    double big = a * (0x1p27 + 1), top = big - (big - a);
    return (Pair){top, a - top};
}

static inline Pair two_product(double a, double b) {
    Pair x = halves(a), y = halves(b);
    double p = a * b;
    return (Pair){p, x.high * y.high - p + x.high * y.low + x.low * y.high + x.low * y.low};
}

/* Loops work on runs of this many values, which stay in the nearest cache. */
enum { TILE = 256 };

/* Round n <= TILE balls to doubles or singles, and set the flag of each that is undecided. */
void round_tile(const double *high, const double *low, const double *radius, Py_ssize_t n, void *out,
                int single, int down, uint8_t *undecided);

/* Borrow an array of doubles or of singles, and say which it is. */
void *borrow_floats(Call *call, PyObject *array, Py_ssize_t *length, int *single);

#endif
