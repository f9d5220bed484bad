"""Running a sampler along every path, likeliest first."""

from __future__ import annotations

import heapq
import itertools
import math
import random
import time
from collections.abc import Callable, Hashable
from typing import Any

from bernoulli.sources.bits import Bits
from intervals import Real
from psrn.verify.tree import outside, state
from psrn.verify.tree.masses import Failure, Mass, Stage, solve, trim
from psrn.verify.tree.run import Fork, Path, Run, Stop
from psrn.verify.tree.source import TreeBits
from psrn.verify.tree.watchdog import Stalled, Watchdog

Sampler = Callable[[Bits], Any]

_REPEATS = 32  # so many of the first outcomes are drawn twice, and then one in so many
_MOST_REPEATS = 2048  # if the sampler keeps changing
_LONG_STREAK = 128  # of rejections, to show up a hidden limit on the rounds
_STOPPED = object()


class Unresolved(Exception):
    """What a call returned cannot be told, through no fault of the sampler's."""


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
        self.unrolled: set[str] = set()
        self.detours: dict[int, Path] = {}  # by the id of a path, another that was joined to it
        self.remembers = False  # something that changes with every call
        self.unresolved: str | None = None  # why some calls have no outcome
        self.doubt: str | None = None  # why the sampler is no function of its bits
        self.refusal: Exception | None = None
        self.stalled = False
        self.runs = self.deepest = 0
        self.arbitrary = random.Random(0)
        self._waiting: list[tuple[float, int, Fork, int]] = []
        self._order = itertools.count()
        self._ended = 0
        self._generators = outside.Generators(sampler)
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
        if tried < fork.odds.answers and (rarity := _rarity(fork, tried)) < math.inf:
            heapq.heappush(self._waiting, (rarity, next(self._order), fork, tried))

    def advance(self, runs: int) -> None:
        """Follow that many more paths, if there are so many and there is time."""
        if self.loops:  # a stage grows likelier as more paths are joined to it
            self._waiting = [(_rarity(f, tried), n, f, tried) for _, n, f, tried in self._waiting]
            heapq.heapify(self._waiting)
        before = self._generators.positions()
        for _ in range(runs):
            if self.finished:
                break
            self._follow(self._next())
        if self.runs <= runs:  # the first batch, which may be all of a small tree
            self._probe()
        for (name, old), (_, new) in zip(before, self._generators.positions(), strict=True):
            if old != new:
                self.doubt = f"it drew from {name}"
                break

    def conclude(self) -> None:
        """Probe once more, with the rejections and joins that are known by now."""
        self._watch_entropy()
        for path, outcome in self._examples[:4]:
            self._repeat(path, outcome)
        for path, outcome in self._examples[:1]:
            self._repeat(path, outcome, _LONG_STREAK)

    def masses(self) -> dict[Hashable, Mass]:
        return {} if self.doubt else solve(self.stages)

    def disagree(self, how: str) -> None:
        self.doubt = self.doubt or f"given the same bits again, it {how}"

    def _next(self) -> Run:
        if not self.runs:
            return Run(self, None, self.stages[0])
        rarity, _, fork, tried = heapq.heappop(self._waiting)
        self.postpone(fork, tried + 1)
        answer, masses = (fork.first + tried) % fork.odds.answers, fork.odds.masses
        mass = trim(fork.mass * masses[answer % len(masses)])
        return Run(self, (fork.path, fork.question, answer), fork.stage, mass, rarity, fork.inside)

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

    def _watch_entropy(self) -> None:
        def notice() -> None:
            self.doubt = "it asked the operating system for random bytes"

        with outside.watching_entropy(notice):
            for example in self._examples:
                self._repeat(*example, 0)

    def _probe(self) -> None:
        """Follow the first paths again, and for longer if the sampler keeps changing."""
        self._watch_entropy()
        examples = itertools.cycle(self._examples)
        for _ in range(_MOST_REPEATS // _REPEATS):
            before = state.snapshot(self._sampler, partly=True)
            for example in itertools.islice(examples, _REPEATS):
                self._repeat(*example)
                if time.process_time() > self.deadline:
                    break
            after = state.snapshot(self._sampler, partly=True)
            self.remembers = not state.unchanged(before, after)
            if not self.remembers or time.process_time() > self.deadline:
                return

    def _repeat(self, path: Path, expected: Any, rejections: int = 1) -> None:
        """A path must end as it did before, even if each of its loops goes another way."""
        for varied in (False, True)[: 1 + bool(self.loops and rejections)]:
            if self.doubt or self.stalled:
                return
            run = Run(self, path, Stage())
            run.is_repeat = True
            if varied:
                run.take_detours()
                run.insert_rejections(rejections)
            outcome = self._call(run)
            failed = isinstance(outcome, Failure) and isinstance(expected, Failure)
            if not (outcome is _STOPPED or failed or outcome == expected):
                by_identity = outcome is not None and _compares_by_identity(type(outcome))
                self.disagree("gave another outcome" + ", or one without __eq__" * by_identity)
            if varied and self.doubt:
                self.doubt = "a round of bits.until leaves behind something that matters later"

    def _call(self, run: Run) -> Any:
        """The outcome of a run, or `_STOPPED` if it has none to record."""
        outcome = _STOPPED
        try:
            try:
                self._watchdog.guard(run)
                outcome = self._sampler(TreeBits(run))
                if isinstance(outcome, float) and math.isnan(outcome):
                    outcome = Failure("returns NaN")
            except (Unresolved, RecursionError, MemoryError) as error:
                # The search shares the stack and the memory, so a real call might not fail here.
                self.unresolved, run.stopped = f"{type(error).__name__}: {error}", True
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


def _compares_by_identity(kind: type) -> bool:
    return not any("__eq__" in vars(base) for base in kind.__mro__[:-1])


def _rarity(fork: Fork, tried: int) -> float:
    rarities = fork.odds.rarities
    return fork.stage.rarity + fork.rarity + rarities[(fork.first + tried) % len(rarities)]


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
