"""The compiled kernel gives what its twin gives, and refuses what it cannot trust."""

import numpy as np
import pytest

from psrn import Bits, Normal, kernel
from psrn.core.compiling import _known
from psrn.kernel import twin
from psrn.kernel.twin.formulas import CODES
from psrn.table.sampler import Layout, Table

native = pytest.importorskip("psrn.kernel._native")


def agree(name, *arguments):
    """Run both on copies, compare what they return and write, and give back the arrays."""
    runs = []
    for module in native, twin:
        copies = [a.copy() if isinstance(a, np.ndarray) else a for a in arguments]
        runs.append((getattr(module, name)(*copies), copies))
    (result, arrays), (twin_result, twin_arrays) = runs
    assert result == twin_result
    for ours, theirs in zip(arrays, twin_arrays, strict=True):
        if isinstance(ours, np.ndarray):
            if name == "select":
                ours, theirs = ours[: result[0]], theirs[: result[0]]
            elif name in ("round", "floats") and ours.ndim == 1 and ours.dtype.kind == "f":
                ours, theirs = np.delete(ours, result), np.delete(theirs, result)
            np.testing.assert_array_equal(ours, theirs)
    return result, arrays


def rough_balls(rng, n):
    """Of every size, some on a rounding boundary and some not finite."""
    scale = 2.0 ** rng.choice([0, 0, 0, 40, -140, -1030, 127, 1000], n)
    high = rng.normal(size=n) * scale
    high[::7] = high[::7].astype(np.float32)
    low = np.spacing(high) * rng.choice([0, 0.5, -0.5, 0.3, 1e-9, 77.1], n)
    balls = np.array([high, low, abs(high) * rng.choice([0, 1e-30, 1e-17, 1], n)])
    balls[rng.integers(3, size=9), rng.integers(n, size=9)] = [np.nan, np.inf, 0] * 3
    return balls


@pytest.mark.parametrize("layout", [Layout(), Layout(1, 8, 2), Layout(6, 28, 20)])
@pytest.mark.parametrize("n", [0, 1, 20_001])
def test_tables(layout, n):
    table, words = Table(Normal()._target, layout), np.empty((n, 2), np.uint64)
    Bits(1)._fill(words)
    (kept, _), (_, _, words, cells) = agree(
        "select", table.rows, layout.height_bits, words, np.zeros(n, np.uint16)
    )
    words, cells = words[:kept], cells[:kept]
    agree("locate", table.places, words, cells, np.zeros((3, kept)))
    for dtype in np.float64, np.float32:
        for down in False, True:
            agree("floats", table.places, words, cells, np.zeros(kept, dtype), down)
    places = np.random.default_rng(1).integers([-(2**62), -1], [0, 64], (len(table.rows), 2))
    agree("integers", places, words, cells, np.zeros(kept, np.int64))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_balls():
    rng, n = np.random.default_rng(1), 5003
    balls, loc, scale = (rough_balls(rng, n) for _ in range(3))
    for a in loc, loc[:, :1].copy():
        for b in scale, scale[:, :1].copy():
            agree("affine", balls, a, b)
    for dtype in np.float64, np.float32:
        for down in False, True:
            undecided, _ = agree("round", balls, np.zeros(n, dtype), down)
            assert 0 < len(undecided) < n


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", CODES[3:])
def test_formulas(name):
    rng, n = np.random.default_rng(1), 3001
    arguments = np.array([rough_balls(rng, n) for _ in range(3)])
    arguments[0, 0, ::2] = rng.integers(-9, 600, n // 2 + 1)
    loads = [("argument", 0, 0, 0, 0), ("argument", 1, 1, 0, 0), ("constant", 2, 4, 0, 0)]
    steps = [*loads, (name, 3, 0, 1, 2), ("output", 3, 0, 0, 0)]
    code = np.array([(CODES.index(step[0]), *step[1:]) for step in steps], np.int32)
    agree("evaluate", code, _known(), arguments[2], arguments, np.zeros((1, 3, n)))


def test_a_whole_batch_is_the_same_on_either(monkeypatch):
    runs = []
    for module in native, twin:
        monkeypatch.setattr(kernel, "active", module)
        bits = Bits(1)
        runs.append((Normal("1/3", "0.7").sample(50_000, rng=bits).tolist(), bits.used))
    assert runs[0] == runs[1]


def test_malformed_arguments_are_refused():
    table = Table(Normal()._target, Layout(3))
    words, cells = np.zeros((4, 2), np.uint64), np.zeros(4, np.uint16)
    calls = [
        (native.select, table.rows, 0, words, cells),
        (native.select, table.rows, 21, words, cells),
        (native.select, table.rows[:0], 20, words, cells),
        (native.select, table.rows, 20, words, cells[:3]),
        (native.select, table.rows, 20, words.astype(np.uint32), cells),
        (native.select, table.rows[::2], 20, words, cells),
        (native.locate, table.places, words, cells + len(table.places), np.zeros((3, 4))),
        (native.floats, table.places, words, cells, np.zeros(3), False),
        (native.integers, np.full((1, 2), 64), words, cells, np.zeros(4, np.int64)),
        (native.affine, np.zeros((3, 4)), np.zeros((3, 2)), np.zeros((3, 1))),
        (native.round, np.zeros((3, 4)), np.zeros(4, np.float16), False),
    ]
    for column, value in (0, 2**28 + 1), (0, 2**28 - 1), (1, -1), (3, 2**30 + 1), (5, -(2**31)):
        rows = table.rows.copy()
        rows[-1, column] = value
        calls.append((native.select, rows, 20, words, cells))
    calls.append((native.select, table.rows[[1, 0, -1]], 20, words, cells))
    balls = np.zeros((1, 3, 4))
    for step in (
        [99, 0, 0, 0, 0],
        [0, 0, 1, 0, 0],
        [0, 7, 0, 0, 0],
        [2, 0, -1, 0, 0],
        [3, 1, 1, 0, 0],
        [3, 1, 2, 0, 0],
    ):
        calls.append(
            (native.evaluate, np.array([step], np.int32), _known(), balls[0], balls, balls)
        )
    for function, *arguments in calls:
        with pytest.raises(ValueError):
            function(*arguments)
