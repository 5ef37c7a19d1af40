"""Open a table whatever its encoding, delimiter, sheet and preamble."""

from __future__ import annotations

import codecs
import csv
import io
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from simulation_harness.errors import InputError

from .workbook import Rows, open_sheets

MAX_FILE_MB = 1000
_HEAD_BYTES = 1 << 16
_HEADER_LINES = 100
_MAX_LINE_CHARACTERS = 1 << 20
_DELIMITERS = ",;\t| "
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_ZIP = b"PK\x03\x04"
_PACKED = {
    b"\xd0\xcf\x11\xe0": "an old or a protected Excel workbook; save it as CSV or .xlsx",
    b"\x1f\x8b": "compressed; unpack it first",
    b"SQLite format": "a database; download the history as CSV from Home Assistant",
}


def fold(name: str) -> str:
    """A name without the differences that nobody means: case, spacing and Unicode form."""
    plain = unicodedata.normalize("NFKC", name).replace("\ufeff", "").replace("\u200b", "")
    return " ".join(plain.casefold().replace("_", " ").strip("#\"' \t").split())


@dataclass(frozen=True)
class Table:
    """A header and the (line number, stripped cells) below it."""

    header: list[str]
    delimiter: str
    rows: Iterator[tuple[int, list[str]]]

    def has(self, name: str) -> bool:
        """Whether there is such a column."""
        return fold(name) in map(fold, self.header)

    def index(self, name: str) -> int:
        """The position of a column that `has` finds."""
        found = [index for index, cell in enumerate(self.header) if cell == name] or [
            index for index, cell in enumerate(self.header) if fold(cell) == fold(name)
        ]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are called {name!r}; rename all but one")
        return found[0]


@contextmanager
def open_table(path: Path, layouts: Sequence[Sequence[str]]) -> Iterator[Table]:
    """The table under the first line that has every column of one of `layouts`."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file")
        if (size_mb := path.stat().st_size / 1e6) > MAX_FILE_MB:
            raise InputError(
                f"{path} has {size_mb:.0f} MB and the limit is {MAX_FILE_MB} MB; "
                "export a shorter period or fewer columns"
            )
        with io.BufferedReader(io.FileIO(path), _HEAD_BYTES) as raw:
            if raw.peek(_HEAD_BYTES).startswith(_ZIP):
                with open_sheets(raw, str(path), MAX_FILE_MB) as sheets:
                    yield _find_table(_sheet_headers(sheets), layouts, path)
                return
            encoding = _encoding(raw.peek(_HEAD_BYTES), path)
            with io.TextIOWrapper(raw, encoding, errors="replace") as file:
                yield _find_table(_text_headers(_lines(file)), layouts, path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def _encoding(head: bytes, path: Path) -> str:
    for magic, what in _PACKED.items():
        if head.startswith(magic):
            raise InputError(f"{path} is {what}")
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 3:
            return encoding
    if b"\0" in head[:1024]:
        raise InputError(f"{path} is not a text file")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Numbers are the same in every code page, and a misread name is reported as missing.
        return "cp1252"
    return "utf-8"


def _lines(file: TextIO) -> Iterator[str]:
    while line := file.readline(_MAX_LINE_CHARACTERS):
        if len(line) == _MAX_LINE_CHARACTERS:
            raise InputError("a line has over a million characters, so this is not a CSV file")
        yield line


# A row that may be the header, its delimiter, and how to get the rows below it.
_Candidate = tuple[list[str], str, Callable[[], Rows]]


def _text_headers(lines: Iterator[str]) -> Iterator[_Candidate]:
    head = list(islice(lines, _HEADER_LINES))
    for number, line in enumerate(head, 1):
        for delimiter in _DELIMITERS if line.strip() else ():
            try:
                header = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                continue
            header = [cell.strip() for cell in header]
            below = chain(head[number:], lines)
            yield header, delimiter, partial(_rows, below, number, header, delimiter)


def _sheet_headers(sheets: list[Rows]) -> Iterator[_Candidate]:
    for rows in sheets:
        for _, header in islice(rows, _HEADER_LINES):
            if any(header):
                yield header, "", partial(_padded, rows, len(header))


def _padded(rows: Rows, width: int) -> Rows:
    return ((line, cells + [""] * (width - len(cells))) for line, cells in rows if any(cells))


def _find_table(
    candidates: Iterable[_Candidate], layouts: Sequence[Sequence[str]], path: Path
) -> Table:
    closest: tuple[int, list[str], list[str]] | None = None
    for header, delimiter, rows in candidates:
        names = set(map(fold, header))
        for layout in layouts:
            absent = [name for name in layout if fold(name) not in names]
            if not absent:
                return Table(header, delimiter, rows())
            found = 2 * (len(layout) - len(absent)) + (len(header) > 2 and delimiter != " ")
            if closest is None or found > closest[0]:
                closest = (found, header, list(absent))
    if closest is None:
        raise InputError(f"{path} is empty")
    _, header, absent = closest
    raise InputError(
        f"{path} has no column {', '.join(map(repr, absent))}; its header seems to be "
        + ", ".join(repr(cell[:40]) for cell in header[:30])
    )


def _rows(
    lines: Iterator[str], offset: int, header: list[str], delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)
    width, line = len(header), offset
    try:
        for row in reader:
            start, line = line + 1, offset + reader.line_num
            cells = list(map(str.strip, row))
            if line - start > 20:
                raise InputError(f"line {start}: a quotation mark is never closed")
            if not any(cells) or cells[0].startswith(("#", "\x1a")):
                continue
            if any(cells[width:]):
                raise InputError(
                    f"line {line} has {len(cells)} cells under {width} column names; "
                    "if it has decimal commas, quote them or separate cells with semicolons"
                )
            yield line, cells + [""] * (width - len(cells))
    except csv.Error as error:
        raise InputError(f"line {line + 1}: a quotation mark is never closed ({error})") from error
