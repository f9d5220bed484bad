"""Streaming a table, with new numbers in one column and every other byte as it was."""

import itertools
import re
from collections.abc import Callable, Collection, Iterator
from fractions import Fraction
from typing import IO, NamedTuple

from psrn.cli.tables.header import NUMERIC, find_header
from psrn.cli.tables.numbers import NumberFormat
from psrn.cli.tables.rows import Row, content
from psrn.cli.tables.text import Text

Change = Callable[[list[Fraction]], list[float]]

_BATCH = 1 << 14
_LINE_END = re.compile(r"\r\n?|\n")
_TOTAL = re.compile(r"\W*(grand |sub-?)?(totals?|totale|totaal|sum|summe|gesamt)\W*", re.IGNORECASE)


class Options(NamedTuple):
    """What the user said of a file. None leaves it to the file's mark or header."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    missing: Collection[str] = ()
    integer: bool = False


class Column:
    """One named column of a table. Its format never follows from its own cells."""

    def __init__(self, file: IO[bytes], name: str, options: Options) -> None:
        self._name, self._options = name, options
        self._text = Text(file, options.encoding)
        # With one column there is no separator to see, and it must not be the decimal mark.
        separators = options.separator or (";,\t|" if options.decimal == "," else ",;\t|")
        self._above, header, self._rows = find_header(self._text.lines(), name, separators)
        self._header, self._width, self._separator = header, header.width, header.separator
        mark = options.decimal or ("," if self._separator == ";" else ".")
        self._format = NumberFormat(
            mark, stated=options.decimal is not None, integer=options.integer
        )
        self.lines_above = sum(bool(line.strip()) for line in self._above)
        self.header_line = header.row.line
        self.changed = 0
        self.total_line: int | None = None  # the first whose label says that it sums others

    def rewrite(self, change: Change, out: IO[bytes]) -> None:
        """Write the table, with `change` applied to the column's numbers, a batch at a time."""
        self._text.write(self._pieces(change), out)

    def _pieces(self, change: Change) -> Iterator[str]:
        yield "".join(self._above) + self._joined(self._header.row)
        while rows := list(itertools.islice(self._rows, _BATCH)):
            filled = [(row, value) for row in rows if (value := self._take(row)) is not None]
            results = change([value for _, value in filled])
            for (row, _), result in zip(filled, results, strict=True):
                row.cells[self._header.column] = self._cell(result)
            self.changed += len(filled)
            yield "".join(map(self._joined, rows))

    def _joined(self, row: Row) -> str:
        return self._separator.join(row.cells) + row.end

    def _cell(self, value: float) -> str:
        text = self._format.write(value)
        return f'"{text}"' if self._separator in text else text

    def _take(self, row: Row) -> Fraction | None:
        """A row's number, or None if it has none. Its cell is left empty."""
        column, expected = self._header.column, len(self._header.row.cells)
        if column and len(row.cells) == 1 and not re.search(r"\d", row.cells[0]):
            return None  # a footnote or a code fence: with no digit, it holds no slipped number
        if not self._width <= len(row.cells) <= expected and not row.blank:
            # Its cells may have slipped, and then the private one would be copied.
            advice = "check its separators and quotes"
            if expected == 1 and self._separator == ",":
                advice = "if its comma marks decimals, give --decimal comma"
            raise ValueError(
                f"line {row.line} has {'more' if len(row.cells) > expected else 'fewer'} cells "
                f"than the header, so it is unclear which one is {self._name!r}; {advice}"
            )
        if column >= len(row.cells):
            return None
        self._refuse_swallowed_rows(row)
        text, row.cells[column] = content(row.cells[column]), ""
        if not text or text in self._options.missing:
            return None
        if self.total_line is None and _TOTAL.fullmatch(next(filter(None, row.cells), "")):
            self.total_line = row.line
        try:
            return self._format.read(text)
        except ValueError as fault:
            raise ValueError(f"line {row.line}: the cell in {self._name!r} {fault}") from None

    def _refuse_swallowed_rows(self, row: Row) -> None:
        """Two stray quotes, such as ditto marks, make one cell of all the rows between them."""
        column = self._header.column
        cells = [*row.cells[:column], "0", *row.cells[column + 1 :]]
        lines = _LINE_END.split(self._separator.join(cells))
        if len(lines) == 1:
            return
        rows = (line.split(self._separator) for line in lines)
        numeric = [len(x) >= self._width and NUMERIC.fullmatch(x[column].strip(' "')) for x in rows]
        if sum(map(bool, numeric)) > 1:
            raise ValueError(
                f"line {row.line}: a quoted cell runs over lines that look like rows, and their "
                "numbers would get no noise; remove the stray quotes, or that cell's line breaks"
            )
