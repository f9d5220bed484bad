"""A source that runs dry or raises leaves no wrong value behind."""

import io
import random

import pytest

import psrn
from bernoulli import ExhaustedError

DATA = random.Random(1).randbytes(20_000)
JOBS = {
    "direct": lambda bits: psrn.Gamma("1/3").sample(3, rng=bits),
    "table": lambda bits: psrn.Normal().sample(300, rng=bits),
    "digits": lambda bits: psrn.Normal().sample(2, tolerance="1e-60", rng=bits),
    "discrete": lambda bits: psrn.Poisson(30).sample(300, rng=bits),
    "vectors": lambda bits: psrn.Dirichlet([1, 2]).sample(3, rng=bits),
    "shuffle": lambda bits: psrn.sampling.permutation(200, rng=bits),
}


@pytest.mark.parametrize("name", JOBS)
def test_a_short_recording_raises_or_gives_the_same_values(name):
    file = io.BytesIO(DATA)
    whole = JOBS[name](psrn.Bits.wrap(file)).tolist()
    needed = file.tell()
    for length in 0, 1, needed // 2, needed - 1:
        with pytest.raises(ExhaustedError):
            JOBS[name](psrn.Bits.from_bytes(DATA[:length]))
    assert JOBS[name](psrn.Bits.from_bytes(DATA[:needed])).tolist() == whole


class Flaky(io.BytesIO):
    """Fails on every third read."""

    reads = 0

    def read(self, count):
        self.reads += 1
        if self.reads % 3 == 0:
            raise OSError("the device is busy")
        return super().read(count)


def test_a_number_is_unharmed_by_a_source_that_raises():
    steady = psrn.Uniform().draw(rng=io.BytesIO(DATA))
    shaken, failures = psrn.Uniform().draw(rng=Flaky(DATA)), 0
    for digits in range(10, 200, 10):
        try:
            assert shaken.approximate(f"1e-{digits}") == steady.approximate(f"1e-{digits}")
        except OSError:
            failures += 1
    assert 0 < failures < 19
