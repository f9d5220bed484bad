"""Splitting lines into cells. Python's `csv` cannot serve: it forgets how a cell was quoted."""

import functools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from psrn.cli.tables.text import LONGEST_ROW


class Row(NamedTuple):
    """A row as it was written: `separator.join(cells) + end`."""

    line: int  # where it starts, counted from 1
    cells: list[str]
    end: str

    @property
    def blank(self) -> bool:
        return not any(map(content, self.cells))


def content(cell: str) -> str:
    """What a cell says, without its quotes and the spaces round it."""
    text = cell.strip()
    return text[1:-1].replace('""', '"').strip() if text[:1] == '"' else text


def read_rows(lines: Iterable[str], separator: str, first: int = 1) -> Iterator[Row]:
    """The rows of a table. A quoted cell may hold separators, doubled quotes and line ends."""
    numbered = enumerate(lines, first)
    for number, line in numbered:
        if '"' in line:
            yield _quoted_row(number, line, separator, numbered)
        else:
            body = line.rstrip("\r\n")
            yield Row(number, body.split(separator), line[len(body) :])


_INSIDE = re.compile(r'(?:[^"]++|"")*+')


@functools.cache
def _patterns(separator: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """The start of a quoted cell, and the text up to the end of a cell."""
    mark = re.escape(separator)
    return re.compile(rf'[^\S{mark}\r\n]*"'), re.compile(rf"[^{mark}\r\n]*")


def _quoted_row(number: int, line: str, separator: str, more: Iterator[tuple[int, str]]) -> Row:
    opening, plain = _patterns(separator)
    cells, start = [], 0
    while True:
        earlier: list[str] = []  # the cell's part in each line that it outruns
        closed = start
        if quote := opening.match(line, start):
            closed, size = _end(_INSIDE, line, quote.end()) + 1, 0
            while closed > len(line):
                earlier.append(line[start:])
                (_, line), start, size = next(more, (0, "")), 0, size + len(line)
                if not line or size > LONGEST_ROW:
                    raise ValueError(f"line {number}: a quote is opened and never closed")
                closed = _end(_INSIDE, line, 0) + 1
        end = _end(plain, line, closed)
        if quote and line[closed:end].strip():
            raise ValueError(f"line {number}: a cell goes on after its closing quote")
        cells.append("".join(earlier) + line[start:end])
        if not line.startswith(separator, end):
            return Row(number, cells, line[end:])
        start = end + 1


def _end(pattern: re.Pattern[str], line: str, start: int) -> int:
    match = pattern.match(line, start)
    return match.end() if match else start
