/* Arithmetic on one ball, and the rounding of a run of balls. */
#ifndef PSRN_BALLS_H
#define PSRN_BALLS_H

#include "kernel.h"

#define UNDERFLOW_BOUND 0x1p-1000

typedef struct {
    double high, low;
} Pair;

INLINE Pair two_sum(double a, double b) {
    double total = a + b, part = total - a;
    return (Pair){total, (a - (total - part)) + (b - part)};
}

INLINE Pair halves(double a) {
    double big = a * (0x1p27 + 1), top = big - (big - a);
    return (Pair){top, a - top};
}

INLINE Pair two_product(double a, double b) {
    Pair x = halves(a), y = halves(b);
    double p = a * b;
    return (Pair){p, x.high * y.high - p + x.high * y.low + x.low * y.high + x.low * y.low};
}

/* A number within `radius` of high + low. */
typedef struct {
    double high, low, radius;
} Ball;

/* a + b * x */
INLINE Ball fused(Ball a, Ball b, Ball x) {
    Pair product = two_product(b.high, x.high), sum = two_sum(a.high, product.high);
    double left = b.high * x.low, right = b.low * x.high;
    double sizes = fabs(product.low) + fabs(left) + fabs(right) + fabs(a.low) + fabs(sum.low);
    double spread = (fabs(b.high) + fabs(b.low) + b.radius) * x.radius + b.radius * (fabs(x.high) + fabs(x.low));
    double radius = a.radius + spread + fabs(b.low * x.low) + sizes * 0x1p-50 + UNDERFLOW_BOUND;
    return (Ball){sum.high, product.low + left + right + a.low + sum.low, radius * (1 + 0x1p-40)};
}

INLINE Ball ball_reciprocal(Ball ball) {
    Pair x = two_sum(ball.high, ball.low);
    double inverse = 1 / x.high, blur = ball.radius * fabs(inverse);
    Pair product = two_product(inverse, x.high);
    int usable = (blur < 0.25) & (fabs(x.high) > 0x1p-900) & (fabs(x.high) < 0x1p900);
    return (Ball){inverse, (1 - product.high - product.low - inverse * x.low) * inverse,
                  usable ? fabs(inverse) * (2 * blur + 0x1p-100) : NAN};
}

/* Loops work on runs of this many values, which stay in the nearest cache. */
enum { TILE = 256 };

/* Round n <= TILE balls to doubles or singles, and set the flag of each that is undecided. */
void round_tile(const double *high, const double *low, const double *radius, Py_ssize_t n, void *out,
                int single, int down, uint8_t *undecided);

/* Borrow an array of doubles or of singles, and say which it is. */
void *borrow_floats(Call *call, PyObject *array, Py_ssize_t *length, int *single);

#endif
