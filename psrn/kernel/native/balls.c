/* Arithmetic on balls of two doubles and a radius, and their rounding. */
#include "balls.h"

/* Each caller passes constant `each` flags, so that the compiler makes a vector loop for each. */
INLINE void
affine_loop(double *restrict balls, const double *restrict loc, const double *restrict scale,
            Py_ssize_t n, int loc_each, int scale_each) {
    const Py_ssize_t locs = loc_each ? n : 1, scales = scale_each ? n : 1;
    for (Py_ssize_t i = 0; i < n; i++) {
        Py_ssize_t j = loc_each ? i : 0, k = scale_each ? i : 0;
        Ball ball = fused((Ball){loc[j], loc[locs + j], loc[2 * locs + j]},
                          (Ball){scale[k], scale[scales + k], scale[2 * scales + k]},
                          (Ball){balls[i], balls[n + i], balls[2 * n + i]});
        balls[i] = ball.high, balls[n + i] = ball.low, balls[2 * n + i] = ball.radius;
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
    uint32_t bits;
    memcpy(&bits, &single, sizeof bits);
    /* As above: a single that is above `wide` is not +0. An infinity stays, and so is undecided. */
    bits += down & (single > wide) & (single < INFINITY) ? (bits >> 31 << 1) - 1 : 0;
    memcpy(&single, &bits, sizeof bits);
    return single;
}

/* The gap between the roundings of a ball's ends. It is +0 just when they are equal and finite. */
INLINE double
round_ball(double high, double low, double radius, void *out, Py_ssize_t i, int single, int down) {
    double reach = reach_of(low, radius), below = low - reach, above = low + reach;
    if (single) {
        float least = ((float *)out)[i] = to_single(high + below, -1, down);
        return fabsf(to_single(high + above, 1, down) - least);
    }
    double least = ((double *)out)[i] = down ? double_down(high, below) : high + below;
    return fabs((down ? double_down(high, above) : high + above) - least);
}

/* Undecided balls are rare, so the vector loop only finds out whether there is one. */
INLINE void
round_loop(const double *restrict high, const double *restrict low, const double *restrict radius,
           Py_ssize_t n, void *restrict out, int single, int down, uint8_t *undecided) {
    uint64_t any = 0;
    for (Py_ssize_t i = 0; i < n; i++)
        any |= to_bits(round_ball(high[i], low[i], radius[i], out, i, single, down));
    for (Py_ssize_t i = 0; any && i < n; i++)
        undecided[i] = to_bits(round_ball(high[i], low[i], radius[i], out, i, single, down)) != 0;
}

VECTORIZED static void round_loops(const double *high, const double *low, const double *radius,
                                   Py_ssize_t n, void *out, int single, int down, uint8_t *undecided) {
    if (single && down) round_loop(high, low, radius, n, out, 1, 1, undecided);
    else if (single) round_loop(high, low, radius, n, out, 1, 0, undecided);
    else if (down) round_loop(high, low, radius, n, out, 0, 1, undecided);
    else round_loop(high, low, radius, n, out, 0, 0, undecided);
}

void round_tile(const double *high, const double *low, const double *radius, Py_ssize_t n, void *out,
                int single, int down, uint8_t *undecided) {
    round_loops(high, low, radius, n, out, single, down, undecided);
}

void *borrow_floats(Call *call, PyObject *array, Py_ssize_t *length, int *single) {
    Py_buffer peek;
    if (call->failed || (call->failed = PyObject_GetBuffer(array, &peek, PyBUF_C_CONTIGUOUS) != 0))
        return NULL;
    *single = peek.itemsize == 4;
    PyBuffer_Release(&peek);
    return borrow(call, array, *single ? 4 : 8, 1, length, 1);
}

static PyObject *round_(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *balls_in, *out_in;
    int down, single = 0;
    if (!PyArg_ParseTuple(args, "OOp", &balls_in, &out_in, &down)) return NULL;
    Call call = {0};
    Py_ssize_t n = -1;
    const double *balls = borrow(&call, balls_in, 8, 3, &n, 0);
    char *out = borrow_floats(&call, out_in, &n, &single);
    require_ieee(&call);
    uint8_t *undecided = new_flags(&call, n);
    if (call.failed) return finish(&call, NULL);
    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t i = 0; i < n; i += TILE)
        round_tile(balls + i, balls + n + i, balls + 2 * n + i, Py_MIN(TILE, n - i),
                   out + i * (single ? 4 : 8), single, down, undecided + i);
    Py_END_ALLOW_THREADS
    return finish(&call, flagged(undecided, n));
}

PyMethodDef ball_methods[] = {
    {"affine", affine, METH_VARARGS, NULL},
    {"round", round_, METH_VARARGS, NULL},
    {NULL},
};
