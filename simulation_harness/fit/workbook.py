"""The rows of an Excel workbook, as the text that a CSV file would hold."""

from __future__ import annotations

import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time, timedelta
from typing import Any, BinaryIO
from xml.etree.ElementTree import ParseError

from simulation_harness.errors import InputError

Rows = Iterator[tuple[int, list[str]]]

_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, KeyError, ValueError, TypeError, EOFError)
_NOT_A_WORKBOOK = "is a damaged workbook, or another kind of ZIP file; save it as CSV or .xlsx"


@contextmanager
def open_sheets(file: BinaryIO, name: str, max_mb: float) -> Iterator[list[Rows]]:
    """The numbered rows of each sheet. Formulas give the values that were last saved."""
    import openpyxl

    with warnings.catch_warnings():
        # It warns of styles and extensions that it would lose on saving, which we never do.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            with zipfile.ZipFile(file) as archive:
                size_mb = sum(member.file_size for member in archive.infolist()) / 1e6
            book = openpyxl.load_workbook(file, True, data_only=True) if size_mb <= max_mb else None
        except (*_DAMAGE, OSError) as error:
            raise InputError(f"{name} {_NOT_A_WORKBOOK}") from error
        if book is None:
            raise InputError(f"{name} unpacks to {size_mb:.0f} MB and the limit is {max_mb} MB")
        with closing(book):
            yield [_rows(sheet, name) for sheet in book.worksheets]


def _rows(sheet: Any, name: str) -> Rows:
    # Some programs write a wrong size for the sheet, which would cut it short.
    sheet.reset_dimensions()
    cells = sheet.iter_rows(values_only=True)
    try:
        yield from enumerate(([_text(value) for value in row] for row in cells), 1)
    except _DAMAGE as error:
        raise InputError(f"{name} {_NOT_A_WORKBOOK}") from error


def _text(value: object) -> str:
    if isinstance(value, datetime):
        # Excel counts in fractions of a day, which can fall a moment short of the second.
        moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        # A plain date looks like midnight, and may have its time of day in another column.
        return str(moment.date() if moment.time() == time() else moment)
    if isinstance(value, float):
        # With a fourth decimal, 1.234 cannot be taken for a thousand and more.
        return repr(value) + "0" * (repr(value)[-4:-3] == ".")
    return "" if value is None else str(value).strip()
