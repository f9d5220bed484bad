"""Numbers as tables write them. No message here shows a cell, since cells are private."""

import re
from decimal import Decimal
from fractions import Fraction

_NAMES = {".": "point", ",": "comma"}
_SPACES = " \u00a0\u2009\u202f\udca0'’\udc92"  # between groups of digits; two are undecoded bytes
_MISSING = {"na", "n/a", "#n/a", "nan", "null", "none", "nil", "-", "–", "—", ".", "?", "\\n"}
_FULL_WIDTH = {0xFF00 + n: 0x20 + n for n in range(1, 95)}  # NFKC would also turn 10² into 102
_PERHAPS_NEGATIVE = re.compile(r"\D*\([^()]*\)|.*[-−]")  # they also mark estimates and ranges
_MOST_DIGITS = 300


class NumberFormat:
    """Numbers with one decimal mark. `stated` says that the user chose it.

    The other mark may group thousands. But 1,234 has a meaning under either mark, so it is read
    as grouped only if the mark was stated. The same goes for 1.000 as the `integer` 1.
    """

    def __init__(self, mark: str, *, stated: bool, integer: bool) -> None:
        self._integer = integer
        self.mark, self._other, self._stated = mark, ",."[mark == ","], stated
        self._pattern, self._other_pattern = (
            _pattern(mark, self._other),
            _pattern(self._other, mark),
        )

    def read(self, text: str) -> Fraction:
        """The exact value of a cell's text, or a ValueError that says what is wrong with it."""
        text = text if text.isascii() else text.translate(_FULL_WIDTH)
        match = self._pattern.fullmatch(text)
        if match is None:
            raise ValueError(self._fault(text))
        whole, group = match["whole"], match["group"]
        doubtful = group == self._other or (self._integer and self.mark in text)
        if doubtful and not self._stated and self._other_pattern.fullmatch(text):
            sign = _NAMES[group or self.mark]
            raise ValueError(
                f"is ambiguous: its {sign} may group thousands or mark decimals; "
                "give --decimal point or --decimal comma"
            )
        digits = whole.replace(group, "") if group else whole
        power = (match["power"] or "0").replace("−", "-")
        value = Decimal(f"0{digits}.{match['places'] or ''}e{power}")
        if value and abs(value.adjusted()) > _MOST_DIGITS:
            raise ValueError(f"is outside the sizes from 1e-{_MOST_DIGITS} to 1e{_MOST_DIGITS}")
        if self._integer and value != value.to_integral_value():
            raise ValueError("is not an integer, as --integer needs")
        return -Fraction(value) if match["sign"] in ("-", "−") else Fraction(value)

    def _fault(self, text: str) -> str:
        if self._other_pattern.fullmatch(text):
            other = _NAMES[self._other]
            return (
                f"has a decimal {other}, where a decimal {_NAMES[self.mark]} is expected; "
                f"if the whole column does, give --decimal {other}"
            )
        if text.casefold() in _MISSING:
            return "marks a missing value; leave it blank, or give its text as --missing"
        if text.startswith(("#", "=")):
            return "is a spreadsheet's error or formula, not a number"
        if not re.search(r"\d", text):
            return "is not a number"
        if _PERHAPS_NEGATIVE.fullmatch(text):
            return "has brackets or a trailing minus; write a negative number with a leading minus"
        return "is not a plain number; remove any unit, currency sign or other text"

    def write(self, value: float) -> str:
        """The shortest text that gives the value back, with no grouping."""
        return repr(value).replace(".", self.mark)


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    point = re.escape(mark)
    # Groups are of three digits, or of two before the last, as in India.
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{grouping}{_SPACES}])(?:\d\d\d?(?P=group))*\d{{3}}"
    return re.compile(
        rf"(?P<sign>[-+−]?)(?={point}?\d)(?P<whole>{grouped}|\d*)(?:{point}(?P<places>\d*))?"
        r"(?:[eE](?P<power>[-+−]?\d{1,4}))?"
    )
