/* Running a formula on arrays of balls. */
#include "balls.h"

enum { STEPS = 256, KNOWN = 3 * STEPS + 2, LANES = 64 };
enum { ARGUMENT, CONSTANT, OUTPUT, ADD, SUBTRACT, MULTIPLY, NEGATE, ABS, RECIPROCAL, SQRT, EXP, LOG,
       LOG_FACTORIAL, FLOOR, WHERE, CODES };

typedef struct {
    int32_t code, target, a, b, c;
} Instruction;

typedef struct {
    double high[LANES], low[LANES], radius[LANES];
} Register;

static const double EXP_SERIES[] = {1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040};
static const double LOG_SERIES[] = {-1. / 2, 1. / 3, -1. / 4, 1. / 5, -1. / 6, 1. / 7};

INLINE Ball exactly(double value) { return (Ball){value, 0, 0}; }

INLINE Ball known_ball(const double *known, int32_t i) {
    return (Ball){known[i], known[KNOWN + i], known[2 * KNOWN + i]};
}

INLINE double power_of_two(int32_t exponent) { return from_bits((uint64_t)(exponent + 1023) << 52); }

INLINE Ball with_sign(Ball x, double sign) { return (Ball){x.high * sign, x.low * sign, x.radius}; }

INLINE Ball choose(int first, Ball x, Ball y) {
    return (Ball){first ? x.high : y.high, first ? x.low : y.low, first ? x.radius : y.radius};
}

/* The upper end is `high`, and the lower `low`. */
INLINE Pair ends(Ball x) {
    double middle = x.high + x.low;
    double reach = (x.radius + fabs(middle) * 0x1p-51) * (1 + 0x1p-40) + UNDERFLOW_BOUND;
    return (Pair){middle + reach, middle - reach};
}

INLINE Ball add(Ball x, Ball y) {
    Pair sum = two_sum(x.high, y.high);
    double sizes = fabs(x.low) + fabs(y.low) + fabs(sum.low);
    double radius = x.radius + y.radius + sizes * 0x1p-51 + UNDERFLOW_BOUND;
    return (Ball){sum.high, x.low + y.low + sum.low, radius * (1 + 0x1p-40)};
}

INLINE Ball ball_sqrt(Ball x) {
    double guess = sqrt(x.high + x.low);
    Ball rest = fused(x, exactly(-guess), exactly(guess));
    double doubt = (fabs(rest.high + rest.low) + rest.radius) / guess * (1 + 0x1p-40) + UNDERFLOW_BOUND;
    return fused(exactly(guess), rest, ball_reciprocal((Ball){2 * guess, 0, doubt < guess ? doubt : NAN}));
}

INLINE Ball series(Ball small, const double *coefficients) {
    double x = small.high + small.low, tail = 0;
#pragma GCC unroll 6
    for (int i = 5; i >= 0; i--) tail = (tail + coefficients[i]) * x;
    Pair sum = two_sum(small.high, tail * x);
    double low = small.low + sum.low, radius = small.radius * 1.01 + fabs(low) * 0x1p-52 + 0x1p-68;
    return (Ball){sum.high, low, fabs(x) + small.radius < 0.002 ? radius : NAN};
}

INLINE Ball ball_exp(Ball x, const double *known) {
    double guess = (x.high + x.low) * (STEPS / 0.6931471805599453);
    double k = rint(fabs(guess) < 800 * STEPS ? guess : 0), scale = power_of_two((int32_t)k >> 8);
    Ball start = known_ball(known, (int32_t)k & (STEPS - 1));
    start = (Ball){start.high * scale, start.low * scale, start.radius * scale};
    Ball r = fused(x, known_ball(known, 3 * STEPS), exactly(k / -STEPS));
    return fused(start, start, series(r, EXP_SERIES));
}

INLINE Ball ball_log(Ball x, const double *known) {
    double middle = x.high + x.low;
    int32_t top = to_bits((middle > 0x1p-800) & (middle < 0x1p800) ? middle : 0.5) >> 44;
    int32_t octave = (top >> 8) - 1022, step = top & (STEPS - 1);
    double factor = 2 * STEPS / (STEPS + 0.5 + step) * power_of_two(-octave);
    Ball d = fused(exactly(-1), exactly(factor), x), start = known_ball(known, STEPS + step);
    return add(fused(start, known_ball(known, 3 * STEPS), exactly(octave)), series(d, LOG_SERIES));
}

INLINE double nearest_integer(Ball x) {
    Pair range = ends(x);
    double above = ceil(range.low), below = floor(range.high);
    return above == below ? below : NAN;
}

INLINE Ball stirling(double k, const double *known) {
    double small = 1 / k, doubt = (k >= STEPS) & (k < 0x1p51) ? 0x1p-49 : NAN;
    Ball rest = {-k, small * (1. / 12 - small * small / 360), doubt};
    return add(fused(rest, exactly(k + 0.5), ball_log(exactly(k), known)), known_ball(known, KNOWN - 1));
}

INLINE Ball ball_floor(Ball x) {
    Pair range = ends(x);
    return (Ball){floor(range.low), 0, floor(range.high) - floor(range.low) == 0 ? 0 : NAN};
}

INLINE Ball where(Ball test, Ball positive, Ball otherwise) {
    Pair range = ends(test);
    Ball result = choose(range.low > 0, positive, otherwise);
    result.radius = (range.low > 0) | (range.high <= 0) ? result.radius : NAN;
    return result;
}

#define LANE(r) ((Ball){r->high[i], r->low[i], r->radius[i]})
#define SET_LANE(expression)                                                                       \
    do {                                                                                           \
        Ball ball = expression;                                                                    \
        to->high[i] = ball.high, to->low[i] = ball.low, to->radius[i] = ball.radius;               \
    } while (0)
#define EACH_LANE(expression) for (int i = 0; i < LANES; i++) SET_LANE(expression)

INLINE void log_factorials(const double *restrict known, Register *restrict to,
                           const Register *restrict x) {
    double k[LANES];
    int64_t listed = 0;
    for (int i = 0; i < LANES; i++) k[i] = nearest_integer(LANE(x));
    for (int i = 0; i < LANES; i++) listed += (k[i] >= 0) & (k[i] < STEPS);
    if (listed < LANES) EACH_LANE(stirling(k[i], known));
    for (int i = 0; listed && i < LANES; i++)
        if (k[i] >= 0 && k[i] < STEPS) SET_LANE(known_ball(known, 2 * STEPS + (int32_t)k[i]));
}

VECTORIZED static void operate(int code, const double *restrict known, Register *restrict to,
                               const Register *restrict x, const Register *restrict y,
                               const Register *restrict z) {
    switch (code) {
    case ADD: EACH_LANE(add(LANE(x), LANE(y))); break;
    case SUBTRACT: EACH_LANE(add(LANE(x), with_sign(LANE(y), -1))); break;
    case MULTIPLY: EACH_LANE(fused(exactly(0), LANE(y), LANE(x))); break;
    case NEGATE: EACH_LANE(with_sign(LANE(x), -1)); break;
    case ABS: EACH_LANE(with_sign(LANE(x), copysign(1, x->high[i] + x->low[i]))); break;
    case RECIPROCAL: EACH_LANE(ball_reciprocal(LANE(x))); break;
    case SQRT: EACH_LANE(ball_sqrt(LANE(x))); break;
    case EXP: EACH_LANE(ball_exp(LANE(x), known)); break;
    case LOG: EACH_LANE(ball_log(LANE(x), known)); break;
    case LOG_FACTORIAL: log_factorials(known, to, x); break;
    case FLOOR: EACH_LANE(ball_floor(LANE(x))); break;
    case WHERE: EACH_LANE(where(LANE(x), LANE(y), LANE(z))); break;
    }
}

typedef struct {
    const Instruction *code;
    const double *known, *constants, *arguments;
    double *outputs;
    Py_ssize_t steps, n, entries[3]; /* by ARGUMENT, CONSTANT and OUTPUT */
} Formula;

VECTORIZED static void run(const Formula *f, Register *registers, Py_ssize_t start) {
    size_t size = sizeof(double) * Py_MIN(LANES, f->n - start);
    for (const Instruction *step = f->code; step < f->code + f->steps; step++) {
        Register *to = &registers[step->target];
        double *rows[] = {to->high, to->low, to->radius};
        if (step->code > OUTPUT)
            operate(step->code, f->known, to, &registers[step->a], &registers[step->b], &registers[step->c]);
        for (Py_ssize_t row = 0; step->code <= OUTPUT && row < 3; row++) {
            Py_ssize_t at = (3 * (Py_ssize_t)step->a + row) * f->n + start;
            if (step->code == ARGUMENT) memcpy(rows[row], f->arguments + at, size);
            if (step->code == OUTPUT) memcpy(f->outputs + at, rows[row], size);
            if (step->code == CONSTANT) {
                double value = f->constants[row * f->entries[CONSTANT] + step->a];
                for (int i = 0; i < LANES; i++) rows[row][i] = value;
            }
        }
    }
}

/* How many registers the code needs, or 0 if it is malformed. */
static Py_ssize_t count_registers(const Formula *f) {
    Py_ssize_t count = 1;
    for (const Instruction *step = f->code; step < f->code + f->steps; step++) {
        if (step->code < 0 || step->code >= CODES || step->target < 0 || step->target > f->steps) return 0;
        count = Py_MAX(count, step->target + 1);
        const int32_t operands[] = {step->a, step->b, step->c};
        for (int i = 0; i < (step->code > OUTPUT ? 3 : 1); i++) {
            Py_ssize_t limit = step->code > OUTPUT ? count : f->entries[step->code];
            if (operands[i] < 0 || operands[i] >= limit) return 0;
            if (step->code > OUTPUT && operands[i] == step->target) return 0;
        }
    }
    return count;
}

static PyObject *evaluate(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *code, *known, *constants, *arguments, *outputs;
    if (!PyArg_ParseTuple(args, "OOOOO", &code, &known, &constants, &arguments, &outputs)) return NULL;
    Call call = {0};
    Formula f = {.steps = -1, .entries = {-1, -1, -1}};
    Py_ssize_t known_count = KNOWN;
    f.code = borrow(&call, code, 4, 5, &f.steps, 0);
    f.known = borrow(&call, known, 8, 3, &known_count, 0);
    f.constants = borrow(&call, constants, 8, 3, &f.entries[CONSTANT], 0);
    f.arguments = borrow(&call, arguments, 8, 3, &f.entries[ARGUMENT], 0);
    f.outputs = borrow(&call, outputs, 8, 3, &f.entries[OUTPUT], 1);
    const Py_buffer *in = &call.views[3], *out = &call.views[4];
    if (!require(&call, !call.failed && in->ndim == 3 && out->ndim == 3 && in->shape[1] == 3 &&
                 out->shape[1] == 3 && in->shape[2] == out->shape[2], "lengths differ"))
        return finish(&call, NULL);
    f.n = out->shape[2], f.entries[ARGUMENT] = in->shape[0], f.entries[OUTPUT] = out->shape[0];
    Py_ssize_t count = count_registers(&f);
    require(&call, count > 0, "malformed formula");
    if (!require_ieee(&call)) return finish(&call, NULL);
    char *memory = PyMem_RawCalloc(count + 1, sizeof(Register));
    if (!memory) return finish(&call, PyErr_NoMemory());
    Register *registers = (Register *)(memory + -(uintptr_t)memory % 64);
    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t start = 0; start < f.n; start += LANES) run(&f, registers, start);
    Py_END_ALLOW_THREADS
    PyMem_RawFree(memory);
    return finish(&call, Py_NewRef(Py_None));
}

PyMethodDef formula_methods[] = {
    {"evaluate", evaluate, METH_VARARGS, NULL},
    {NULL},
};
