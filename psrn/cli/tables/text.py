"""From a file's bytes to lines of text, and back to the same bytes."""

import codecs
import io
from collections.abc import Iterator
from typing import IO, Any

LONGEST_ROW = 1 << 24
"""In characters. It keeps a file with no line ends, or an unclosed quote, out of the memory."""

_MARKS = {  # UTF-32 first, since one of its marks begins with one of UTF-16's
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed",
    b"PAR1\x15": "a Parquet file",
}


class Text:
    """The lines of a file, with their ends.

    The encoding is that of the byte-order mark, else the given one, else UTF-8. Bytes that are
    not valid in it are carried through, so a file in any code page keeps its text with no guess.
    """

    def __init__(self, file: IO[bytes], encoding: str | None) -> None:
        start = file.read(4)
        self._mark = next((mark for mark in _MARKS if start.startswith(mark)), b"")
        start = start.removeprefix(self._mark) + file.read(1)
        for signature, kind in _NOT_TEXT.items():
            if start.startswith(signature):
                raise ValueError(f"the file is {kind}; save it as plain CSV")
        self._encoding = _MARKS.get(self._mark) or _unmarked(start, encoding)
        # Only where bytes stand alone can an invalid one be written back as it was.
        wide = self._encoding.startswith(("utf-16", "utf-32"))
        self._errors = "strict" if wide else "surrogateescape"
        rest = io.BufferedReader(_Rejoined(start, file))
        self._file = io.TextIOWrapper(rest, self._encoding, self._errors, newline="")

    def lines(self) -> Iterator[str]:
        try:
            while line := self._file.readline(LONGEST_ROW):
                if len(line) == LONGEST_ROW:
                    raise ValueError("a line has more than 2**24 characters, which is the limit")
                yield line
        except UnicodeError:  # its own message shows bytes of the file
            raise ValueError(
                f"the file is not valid {self._encoding}; give its --encoding"
            ) from None

    def write(self, pieces: Iterator[str], out: IO[bytes]) -> None:
        """Write text in this file's encoding, after its byte-order mark."""
        out.write(self._mark)
        out.writelines(codecs.iterencode(pieces, self._encoding, self._errors))


def _unmarked(start: bytes, given: str | None) -> str:
    """The encoding of a file that has no mark. Wide ones show in the zero bytes of ASCII."""
    try:
        "".encode(name := codecs.lookup(given or "utf-8").name)
    except LookupError:
        raise ValueError(f"--encoding {given} is not a known encoding of text") from None
    if given is None or name in ("utf-16", "utf-32"):
        zeros = "".join("x" if byte else "0" for byte in start[:4])
        wide = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}
        return wide.get(zeros, name if given is None else f"{name}-le")
    return name.removesuffix("-sig")


class _Rejoined(io.RawIOBase):
    """A stream, with the bytes that were taken from its start put back. A pipe cannot seek."""

    def __init__(self, start: bytes, rest: IO[bytes]) -> None:
        self._start, self._rest = io.BytesIO(start), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer)
        data = self._start.read(len(view)) or self._rest.read(len(view))
        view[: len(data)] = data
        return len(data)
