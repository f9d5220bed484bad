/* Arithmetic on balls of two doubles and a radius, and their rounding. */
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

/* Each caller passes constant `each` flags, so that the compiler makes a vector loop for each. */
static inline __attribute__((always_inline)) void
affine_loop(double *restrict balls, const double *restrict loc, const double *restrict scale,
            Py_ssize_t n, int loc_each, int scale_each) {
    const Py_ssize_t locs = loc_each ? n : 1, scales = scale_each ? n : 1;
    for (Py_ssize_t i = 0; i < n; i++) {
        Py_ssize_t j = loc_each ? i : 0, k = scale_each ? i : 0;
        double x = balls[i], x_low = balls[n + i], x_radius = balls[2 * n + i];
        double a = loc[j], a_low = loc[locs + j], a_radius = loc[2 * locs + j];
        double b = scale[k], b_low = scale[scales + k], b_radius = scale[2 * scales + k];
        Pair product = two_product(b, x), sum = two_sum(a, product.high);
        double left = b * x_low, right = b_low * x;
        double sizes = fabs(product.low) + fabs(left) + fabs(right) + fabs(a_low) + fabs(sum.low);
        double spread = (fabs(b) + fabs(b_low) + b_radius) * x_radius + b_radius * (fabs(x) + fabs(x_low));
        double radius = a_radius + spread + fabs(b_low * x_low) + sizes * 0x1p-50 + UNDERFLOW_BOUND;
        balls[i] = sum.high;
        balls[n + i] = product.low + left + right + a_low + sum.low;
        balls[2 * n + i] = radius * (1 + 0x1p-40);
    }
}

VECTORIZED static void affine_loops(double *balls, const double *loc, const double *scale,
                                    Py_ssize_t n, int loc_each, int scale_each) {
    if (loc_each && scale_each) affine_loop(balls, loc, scale, n, 1, 1);
    else if (loc_each) affine_loop(balls, loc, scale, n, 1, 0);
    else if (scale_each) affine_loop(balls, loc, scale, n, 0, 1);
    else affine_loop(balls, loc, scale, n, 0, 0);
}

static PyObject *affine(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *balls_in, *loc_in, *scale_in;
    if (!PyArg_ParseTuple(args, "OOO", &balls_in, &loc_in, &scale_in)) return NULL;
    Call call = {0};
    Py_ssize_t n = -1, locs = -1, scales = -1;
    double *balls = borrow(&call, balls_in, 8, 3, &n, 1);
    const double *loc = borrow(&call, loc_in, 8, 3, &locs, 0);
    const double *scale = borrow(&call, scale_in, 8, 3, &scales, 0);
    require(&call, (locs == 1 || locs == n) && (scales == 1 || scales == n), "lengths differ");
    if (!require_ieee(&call)) return finish(&call, NULL);
    Py_BEGIN_ALLOW_THREADS
    affine_loops(balls, loc, scale, n, locs == n, scales == n);
    Py_END_ALLOW_THREADS
    return finish(&call, Py_NewRef(Py_None));
}

static inline double reach_of(double low, double radius) {
    return (radius + fabs(low) * 0x1p-50) * (1 + 0x1p-40) + UNDERFLOW_BOUND;
}

/* A sum whose rest is negative is not 0, so the next double down is one step away in its bits. */
static inline double double_down(double a, double b) {
    Pair sum = two_sum(a, b);
    uint64_t bits = to_bits(sum.high), step = (bits >> 63 << 1) - 1;
    return from_bits(bits + (sum.low < 0 ? step : 0));
}

static inline float to_single(double value, double outward, int down) {
    double wide = value + outward * (fabs(value) * 0x1p-51);
    float single = (float)wide;
    return down && single > wide && isfinite(single) ? nextafterf(single, -INFINITY) : single;
}

VECTORIZED static void round_doubles(const double *restrict balls, double *restrict out,
                                     uint8_t *restrict undecided, Py_ssize_t n, int down) {
    for (Py_ssize_t i = 0; i < n; i++) {
        double high = balls[i], low = balls[n + i], reach = reach_of(low, balls[2 * n + i]);
        double least = down ? double_down(high, low - reach) : high + (low - reach);
        double most = down ? double_down(high, low + reach) : high + (low + reach);
        out[i] = least;
        undecided[i] = !(most - least == 0);
    }
}

VECTORIZED static void round_singles(const double *restrict balls, float *restrict out,
                                     uint8_t *restrict undecided, Py_ssize_t n, int down) {
    for (Py_ssize_t i = 0; i < n; i++) {
        double high = balls[i], low = balls[n + i], reach = reach_of(low, balls[2 * n + i]);
        float least = to_single(high + (low - reach), -1, down);
        float most = to_single(high + (low + reach), 1, down);
        out[i] = least;
        undecided[i] = !(most - least == 0);
    }
}

static PyObject *round_(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *balls_in, *out_in;
    int down;
    if (!PyArg_ParseTuple(args, "OOp", &balls_in, &out_in, &down)) return NULL;
    Py_buffer peek;
    if (PyObject_GetBuffer(out_in, &peek, PyBUF_C_CONTIGUOUS)) return NULL;
    int single = peek.itemsize == 4;
    PyBuffer_Release(&peek);
    Call call = {0};
    Py_ssize_t n = -1;
    const double *balls = borrow(&call, balls_in, 8, 3, &n, 0);
    void *out = borrow(&call, out_in, single ? 4 : 8, 1, &n, 1);
    require_ieee(&call);
    uint8_t *undecided = new_flags(&call, n);
    if (call.failed) return finish(&call, NULL);
    Py_BEGIN_ALLOW_THREADS
    if (single) round_singles(balls, out, undecided, n, down);
    else round_doubles(balls, out, undecided, n, down);
    Py_END_ALLOW_THREADS
    return finish(&call, flagged(undecided, n));
}

PyMethodDef ball_methods[] = {
    {"affine", affine, METH_VARARGS, NULL},
    {"round", round_, METH_VARARGS, NULL},
    {NULL},
};
