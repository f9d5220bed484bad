"""One call of the sampler: it is led along a known path, and then a little further."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from psrn.verify.tree import state
from psrn.verify.tree.masses import ALL, COST, Mass, Stage, trim
from psrn.verify.tree.order import Uniform
from psrn.verify.tree.questions import Odds

if TYPE_CHECKING:
    from psrn.verify.tree.search import Search

_DIVE = 5  # a run goes on until it is 2**_DIVE times less likely than the best that waits
_ROUND = ("until",)

Path = tuple[Any, tuple[Any, ...], Any] | None
"""The path before, the last question, and its answer."""


class Fork(NamedTuple):
    """A question at the end of a path, some of whose answers are still to be tried."""

    path: Path
    question: tuple[Any, ...]
    odds: Odds
    stage: Stage
    mass: Mass  # of the path, from its stage on
    rarity: float  # likewise
    first: int  # the answer that is tried first
    inside: tuple[int, ...]  # the numbers of the rounds that are open


class Stop(BaseException):
    """Ends a run. It is no `Exception`, so that samplers seldom catch it."""


@dataclass(slots=True)
class _Round:
    number: int
    stage: Stage
    before: list[Any] | None  # the snapshot; None once the round is known to carry state
    outer: tuple[Uniform, int] | None = None  # a number from outside, and its first new comparison


class Run:
    """Answers the questions of one call, and records where its path leads."""

    def __init__(
        self,
        search: Search,
        path: Path,
        stage: Stage,
        mass: Mass = ALL,
        rarity: float = 0.0,
        inside: tuple[int, ...] = (),
    ) -> None:
        self._search, self.trust = search, search.trust
        self.path, self.stage, self.mass, self._rarity = path, stage, mass, rarity
        self._limit = rarity + _DIVE
        self.script: list[Any] = []  # what is left to replay, last step first
        while path is not None:
            self.script.append(path)
            path = path[0]
        self._open: list[_Round] = []
        self._inside = inside  # the rounds that outlast the script
        self.rounds = self.asked = self.sides = 0
        self.stopped = self.over = False
        self.is_repeat = False  # of a path that ended, so that nothing new may happen

    def ask(
        self, born: int, name: str, odds_of: Callable[..., Odds], *key: Any, unrecorded: Any = None
    ) -> int:
        """The answer to a question, asked through a handle that was made in round `born`."""
        if born < self.rounds:
            self._touch(born)
        self.asked += 1
        question = (name, *key)
        if self.script:
            answer: int = self._replay(question)
            return answer
        odds = odds_of(*key) if unrecorded is None else odds_of(unrecorded)
        search = self._search
        if not self._advances():
            # The sampler caught our Stop. Let it finish on arbitrary answers, unrecorded.
            return search.arbitrary.randrange(odds.answers)
        search.primitives.add(name)
        self.stage.add(COST, self.mass * odds.cost)
        if len(odds.masses) == 2:
            answer = side = int(odds.rarities[1] < odds.rarities[0])
        else:  # varied, since a run of equal bits often decides nothing
            answer, side = search.arbitrary.getrandbits(1), 0
        inside = tuple([round_.number for round_ in self._open])
        rarity = self._rarity - self.stage.rarity
        fork = Fork(self.path, question, odds, self.stage, self.mass, rarity, answer, inside)
        self._rarity += odds.rarities[side]
        if self._rarity > self._limit:
            search.postpone(fork, 0)
            self.stop()
        search.postpone(fork, 1)
        self.path, self.mass = (self.path, question, answer), trim(self.mass * odds.masses[side])
        return answer

    def _replay(self, question: tuple[Any, ...]) -> Any:
        _, expected, answer = self.script.pop()
        if question != expected:
            self._stray("asked for other bits")
        return answer

    def _advances(self) -> bool:
        """Whether a step past the known path is to be recorded."""
        if self.over:
            self._search.doubt = "it kept a source or a lazy number from an earlier call"
            raise Stop
        if self.stopped:
            return False
        if self.is_repeat:
            self._stray("asked for more bits")
        if not (self.asked + self.rounds) % 64 and time.process_time() > self._search.deadline:
            self.stop()
        return True

    def _stray(self, how: str) -> NoReturn:
        self._search.disagree(how)
        self.stop()

    def stop(self) -> NoReturn:
        self.stopped = True
        self.script.clear()
        raise Stop

    def refuse(self, reason: str) -> NoReturn:
        self._search.refusal = TypeError(f"the sampler {reason}")
        self.stop()

    def taken(self) -> int:
        """How many bits were taken so far, if there are no shortcuts."""
        path, count = self.script[-1][0] if self.script else self.path, 0
        while path is not None:
            path, count = path[0], count + path[1][1].bit_length() - 1
        return count

    # Loops

    def _touch(self, born: int) -> None:
        for round_ in reversed(self._open):
            if round_.number <= born:
                break
            round_.before = None

    def compare(self, born: int, number: Uniform) -> None:
        """Note a comparison of a number that was made in round `born`."""
        for round_ in reversed(self._open):
            if round_.number <= born:
                break
            round_.outer = round_.outer or (number, len(number.links))
            if round_.outer[0] is not number or number.serial is None:
                round_.before = None

    def begin_round(self, born: int, attempt: Callable[..., Any]) -> None:
        self._touch(born)
        self.rounds += 1
        matters = not self.script or self.rounds in self._inside
        if self.script:
            stage = self._replay(_ROUND)
        else:
            stage = Stage(self._rarity)
            if self._advances():
                self._search.stages.append(stage)
                self.stage.inner.append((self.mass, stage))
                self.path, self.stage, self.mass = (self.path, _ROUND, stage), stage, ALL
        self._open.append(_Round(self.rounds, stage, state.snapshot(attempt) if matters else None))

    def abandon_round(self) -> None:
        self._open.pop()

    def end_round(self, attempt: Callable[..., Any], outcome: Any) -> None:
        """Join this path to the others that leave the sampler in the same state, if it can be."""
        round_ = self._open.pop()
        if self.script or self.stopped or self.is_repeat:
            return
        if (key := state.plain(outcome)) is None:
            return
        before, outer = round_.before, round_.outer
        if outcome is None and outer:  # the next round would know more of that number
            before = None
        if before is None or not state.unchanged(before, state.snapshot(attempt)):
            if outcome is None:
                self._search.unrolled.add(_name(attempt))
            return
        self._search.loops.add(_name(attempt))
        key = key, outer and outer[0].evidence(outer[1])
        loop = round_.stage
        if outcome is None:
            loop.rejection = loop.rejection or self.path
            self._join(loop)
        if key in loop.exits:
            if not outer:
                self._search.detours[id(loop.exits[key].entry)] = self.path
            self._join(loop.exits[key])
        self._search.stages.append(after := Stage(self._rarity))
        loop.exits[key], after.entry = after, self.path
        self.stage.add(after, self.mass)
        self.stage, self.mass = after, ALL

    def take_detours(self) -> None:
        """Reach each join in the script by another of its paths. That must change nothing."""
        self.script, path = [], self.path
        while (path := self._search.detours.get(id(path), path)) is not None:
            self.script.append(path)
            path = path[0]

    def insert_rejections(self, count: int) -> None:
        """Put rejected rounds before each round of the script. Nor must that."""
        script = []
        for step in self.script:
            script.append(step)
            if step[1] is _ROUND and (path := step[2].rejection):
                rejected = []
                while path[2] is not step[2]:
                    rejected.append(path)
                    path = path[0]
                script += [*rejected, step] * count
        self.script = script

    def _join(self, end: Hashable) -> NoReturn:
        self.stage.add(end, self.mass)
        self.stop()


def _name(attempt: Any) -> str:
    function = getattr(attempt, "func", attempt)
    name: str = getattr(function, "__qualname__", type(function).__qualname__)
    return name.replace(".<locals>", "").removesuffix(".<lambda>")
