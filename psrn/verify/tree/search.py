"""Running a sampler along every path, likeliest first."""

from __future__ import annotations

import heapq
import itertools
import math
import pickle
import random
import time
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from bernoulli.sources.bits import Bits, as_bits
from intervals import Real
from psrn.verify.tree.masses import ALL, Failure, Mass, Stage, solve, trim
from psrn.verify.tree.run import Fork, Path, Run, Stop
from psrn.verify.tree.source import TreeBits
from psrn.verify.tree.watchdog import Stalled, Watchdog

Sampler = Callable[[Bits], Any]

_REPEATS = 32  # so many of the first outcomes are drawn twice, and then one in so many
_STOPPED = object()


class Search:
    """The part of a sampler's tree that is known, and the forks that wait."""

    def __init__(
        self, sampler: Sampler, trust: frozenset[str], deadline: float, watchdog: Watchdog
    ) -> None:
        self._sampler, self._watchdog = sampler, watchdog
        self.trust, self.deadline = trust, deadline
        self.stages = [Stage()]
        self.primitives: set[str] = set()
        self.loops: set[str] = set()
        self.doubt: str | None = None  # why the sampler is no function of its bits
        self.refusal: Exception | None = None
        self.stalled = False
        self.runs = self.deepest = 0
        self.arbitrary = random.Random(0)
        self._waiting: list[tuple[float, int, Fork, int]] = []
        self._order = itertools.count()
        self._ended = 0
        self._examples: list[tuple[Path, Any]] = []

    @property
    def out_of_time(self) -> bool:
        return bool(self._waiting) and time.process_time() > self.deadline

    @property
    def finished(self) -> bool:
        if self.doubt or self.stalled:
            return True
        return self.runs > 0 and (not self._waiting or self.out_of_time)

    def postpone(self, fork: Fork, tried: int) -> None:
        """Keep a fork for later, of whose answers `tried` are dealt with."""
        odds = fork.odds
        if tried < odds.answers:
            rarity = fork.rarity + odds.rarities[(fork.first + tried) % len(odds.masses)]
            if rarity < math.inf:
                heapq.heappush(self._waiting, (rarity, next(self._order), fork, tried))

    def advance(self, runs: int) -> None:
        """Follow that many more paths, if there are so many and there is time."""
        outside = _shared_generators()
        for _ in range(runs):
            if self.finished:
                break
            self._follow(self._next())
        if self.runs <= runs:  # the first batch, which may be all of a small tree
            for path, outcome in itertools.islice(itertools.cycle(self._examples), _REPEATS):
                self._repeat(path, outcome)
                if time.process_time() > self.deadline:
                    break
        for name, position in _shared_generators().items():
            if position != outside[name]:
                self.doubt = f"it drew from {name}"

    def masses(self) -> dict[Hashable, Mass]:
        return {} if self.doubt else solve(self.stages)

    def disagree(self, how: str) -> None:
        self.doubt = self.doubt or f"given the same bits again, it {how}"

    def _next(self) -> Run:
        if not self.runs:
            return Run(self, None, self.stages[0], ALL, 0.0)
        rarity, _, fork, tried = heapq.heappop(self._waiting)
        self.postpone(fork, tried + 1)
        answer, masses = (fork.first + tried) % fork.odds.answers, fork.odds.masses
        mass = trim(fork.mass * masses[answer % len(masses)])
        return Run(self, (fork.path, fork.question, answer), fork.stage, mass, rarity)

    def _follow(self, run: Run) -> None:
        self.runs += 1
        outcome = self._call(run)
        self.deepest = max(self.deepest, run.asked + run.rounds)
        if outcome is _STOPPED:
            return
        _require_outcome(outcome)
        run.stage.add(outcome, run.mass)
        self._ended += 1
        if self._ended <= _REPEATS:
            self._examples.append((run.path, outcome))
        elif not self._ended % _REPEATS:
            self._repeat(run.path, outcome)

    def _repeat(self, path: Path, expected: Any) -> None:
        """A path must end as it did before, even if each of its loops first rejects once."""
        for rejecting in (False, True)[: 1 + bool(self.loops)]:
            if self.doubt or self.stalled:
                return
            run = Run(self, path, Stage(), ALL, 0.0)
            run.is_repeat = True
            if rejecting:
                run.insert_rejections()
            outcome = self._call(run)
            failed = isinstance(outcome, Failure) and isinstance(expected, Failure)
            if not (outcome is _STOPPED or failed or outcome == expected):
                self.disagree("gave another outcome")
            if rejecting and self.doubt:
                self.doubt = "a round of bits.until depends on the rounds before it"

    def _call(self, run: Run) -> Any:
        """The outcome of a run, or `_STOPPED` if it has none to record."""
        outcome = _STOPPED
        try:
            try:
                self._watchdog.guard(run)
                outcome = self._sampler(TreeBits(run))
                if isinstance(outcome, float) and math.isnan(outcome):
                    outcome = Failure("returns NaN")
            except (Exception, SystemExit) as error:
                outcome = Failure(f"raises {type(error).__name__}: {error}".removesuffix(": "))
            finally:
                self._watchdog.guard(None)
        except (Stop, Stalled):
            self._watchdog.guard(None)
        run.over, self.stalled = True, self._watchdog.barked
        if self.refusal:
            raise self.refusal
        if run.stopped or self.stalled:
            return _STOPPED
        if run.script:
            self.disagree("asked for fewer bits")
            run.script.clear()
        return outcome


def _require_outcome(outcome: Any) -> None:
    if isinstance(outcome, tuple | frozenset):
        for part in outcome:
            _require_outcome(part)
    elif isinstance(outcome, Real) and outcome.rational is None:
        raise TypeError(
            "the sampler returns a lazy number, which is no outcome; round it, as with "
            "math.floor(4 * x), or compare it with a continuous law"
        )
    elif not isinstance(outcome, Hashable):
        raise TypeError(f"the sampler must return a hashable value, not a {type(outcome).__name__}")


def _shared_generators() -> dict[str, Any]:
    """Where each generator stands that a sampler could reach without being given it."""
    default = as_bits(None)
    return {
        "the `random` module": random.getstate(),
        "`numpy.random`": pickle.dumps(np.random.get_state(legacy=False)),
        "the default source, as a call without rng= does": (default.used, default._sides),
    }
