"""An Excel workbook as text, so that every reader takes one."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import time, timedelta
from pathlib import Path
from typing import Any

from ..errors import InputError

_USUAL_SHEETS = ("data", "results", "instance")
_MOST_CELLS = 10**8


def is_workbook(data: bytearray) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def workbook_text(path: Path, data: bytearray, most_bytes: int) -> str:
    """The one sheet that has a table, with tabs between its cells. Its lines are the sheet's rows."""
    import openpyxl

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > most_bytes
        ):
            raise InputError(f"{path}: larger than the limit of {most_bytes:,} bytes.")
        # It warns of styles and extensions that it passes over.
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            sheets = {
                sheet.title: list(_rows(path, sheet, formulas[sheet.title]))
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception as error:
        # A damaged archive or XML file raises whatever its parser does.
        raise InputError(f"{path}: the workbook is damaged ({error}).") from None
    tables = [name for name, rows in sheets.items() if any(len(row) > 1 for row in rows)]
    tables = (
        [name for name in tables if name.lower() in _USUAL_SHEETS] or tables or list(sheets)[:1]
    )
    if len(tables) != 1:
        raise InputError(
            f"{path}: it has the sheets {', '.join(tables)}. Name the one to read 'data'."
        )
    csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n").writerows(
        sheets[tables[0]]
    )
    return text.getvalue()


def _rows(path: Path, values: Any, formulas: Any) -> Iterator[list[str]]:
    # Some writers state a size that is wrong.
    values.reset_dimensions()
    formulas.reset_dimensions()
    cells = width = 0
    for row, typed in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        if (cells := cells + max(len(row), width, 1)) > _MOST_CELLS:
            raise InputError(
                f"{path}: the sheet {values.title} has more than {_MOST_CELLS:,} cells."
            )
        for cell, formula in zip(row, typed, strict=True):
            if cell.value is None and formula.data_type == "f" and cell.data_type != "str":
                raise InputError(
                    f"{path}: the formula in {formula.coordinate} has no value yet. "
                    "Open the workbook in a spreadsheet, and save it."
                )
        texts = [_text(cell) for cell in row]
        while texts and not texts[-1]:
            texts.pop()
        width = max(width, len(texts))
        yield texts + [""] * (width - len(texts)) if texts else []


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, time):
        value = timedelta(
            hours=value.hour,
            minutes=value.minute,
            seconds=value.second,
            microseconds=value.microsecond,
        )
    if isinstance(value, timedelta):
        return repr(value.total_seconds())
    if isinstance(value, float | int) and "%" in cell.number_format:
        return f"{100 * value:.15g}%"
    return "" if value is None else " ".join(str(value).split())
