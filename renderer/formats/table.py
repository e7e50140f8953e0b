"""A text file as arrays, so that readers handle all lines of a kind at once."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from renderer.base.arrays import Array, Bytes, Flags, Floats, Ints, ranges
from renderer.formats.model import FileError, quoted
from renderer.formats.scanning import KEYWORD_LENGTH, count_words, scan
from renderer.formats.upload import Upload

_LINE = re.compile(rb"[^\r\n]*(?:(?<=\\)(?:\r\n|\r|\n)[^\r\n]*)*")
_CONTINUATION = re.compile(r"\\(?:\r\n|\r|\n)")
_COMMENT = re.compile(r"\s#(?:\s|$)")
_BYTES_PER_LINE, _BYTES_PER_NUMBER = 20, 9


@dataclass(frozen=True)
class Table:
    """The lines that hold anything but comments, with continued ones joined."""

    text: bytes
    offsets: Array
    """Where each line begins in the text."""
    keywords: Array
    """Each line's first word, packed; 0 where that is a number."""
    starts: Ints
    """Where each line's other words begin in `numbers`, plus the total."""
    numbers: Floats
    """NaN for a word that is no number, and infinity for one that spells `nan` or `inf`."""
    slots: Bytes
    """How many slashes come before each number in its word: 1//3 has slots 0 and 2."""

    def __len__(self) -> int:
        return len(self.offsets)

    def begins(self, *words: str) -> Flags:
        """Which lines begin with one of these words, in any letter case."""
        found = np.zeros(len(self), np.bool_)
        for word in words:
            found |= self.keywords == int.from_bytes(bytes(byte | 0x20 for byte in word[:KEYWORD_LENGTH].encode()))
        return found

    def lines(self, *words: str) -> Array:
        return np.flatnonzero(self.begins(*words))

    def widths(self, lines: Array) -> Ints:
        widths: Ints = self.starts[lines + 1] - self.starts[lines]
        return widths

    def positions(self, lines: Array) -> Ints:
        """Where all the numbers of these lines are."""
        return ranges(self.starts[lines], self.widths(lines))

    def columns(self, lines: Array, count: int, first: int = 0) -> Floats:
        """(lines, count) numbers, which each line must have."""
        self.require(lines, self.widths(lines) >= first + count, f"It needs {first + count} numbers")
        positions: Array = self.starts[lines, None] + np.arange(first, first + count)
        values = self.numbers[positions]
        if np.isnan(values).any():
            self.require(lines, np.isnan(values).sum(axis=1) == 0, "It holds something that is not a number")
        return values

    def require(self, lines: Array, fine: Array, cause: str) -> None:
        if not fine.all():
            raise self.fault(lines[np.argmin(fine)], cause)

    def require_numbers(self) -> None:
        """For formats that have no keywords."""
        if self.keywords.any():
            raise self.fault(np.argmax(self.keywords != 0), "It holds something that is not a number")
        if np.isnan(self.numbers).any():
            raise self.fault(self.line_of(np.argmax(np.isnan(self.numbers))), "It holds something that is not a number")

    def line_of(self, position: Any) -> int:
        return int(np.searchsorted(self.starts, position, side="right")) - 1

    def wording(self, line: Any) -> str:
        match = _LINE.match(self.text, self.offsets[line])
        return _CONTINUATION.sub(" ", match[0].decode(errors="replace")).strip() if match else ""

    def argument(self, line: Any) -> str:
        """What follows the keyword, as text. A # that is part of a word belongs to it: `Material #25`."""
        return "".join(_COMMENT.split(self.wording(line), 1)[0].split(None, 1)[1:]).strip()

    def place(self, line: Any) -> str:
        before = self.text[: self.offsets[line]]
        number = before.count(b"\n") + before.count(b"\r") - before.count(b"\r\n") + 1
        return f"line {number}, {quoted(self.wording(line))}"

    def fault(self, line: Any, cause: str) -> FileError:
        advice = ""
        if re.search(r"[,;]", self.wording(line)):
            advice = " Separate numbers with spaces, not with commas or semicolons, and do not group their digits."
        elif line == len(self) - 1:
            advice = " It is the last line, so the file may be truncated."
        return FileError(f"At {self.place(line)}: {cause}.{advice}")


def read_table(text: bytes, upload: Upload, first: int = 0) -> Table:
    """From `plain_text`, starting at the byte `first`."""
    characters = np.frombuffer(text, np.uint8)
    lines, words = count_words(characters[first:])
    upload.budget.allow(lines * _BYTES_PER_LINE + words * _BYTES_PER_NUMBER, "to read the text")
    offsets, keywords, starts = np.empty(lines, np.int64), np.empty(lines, np.int64), np.empty(lines + 1, np.int32)
    numbers, slots = np.empty(words), np.empty(words, np.uint8)
    lines, commas = scan(characters, first, offsets, keywords, starts, numbers, slots)
    if commas:
        upload.warn("Commas in numbers were read as decimal commas: 1,5 as 1.5.")
    words = starts[lines]
    return Table(text, offsets[:lines], keywords[:lines], starts[: lines + 1], numbers[:words], slots[:words])
