"""Excel workbooks: links, nodes and flows on a sheet each."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.draft import Draft, examples, shown
from routing_engine.formats.node_names import folded
from routing_engine.formats.sheet import Row, Sheet
from routing_engine.formats.tables import read_sheets

_MAX_ROWS = 2**20
_MAX_CELLS = 20_000_000
_DECLARATION = re.compile(rb"<!(ENTITY|DOCTYPE)")
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?! [^<>]*t="str")[^<>]*><f[^<]*</f>(<v ?/>|<v></v>)?</c>'
)


def read(data: bytes, draft: Draft) -> None:
    draft.format = "xlsx"
    with warnings.catch_warnings():
        # openpyxl remarks on styles and extensions, which do not matter to a table.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            _check_archive(data, draft)
            workbook = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
        except InputError:
            raise
        except Exception as error:
            raise _damaged(draft) from error
        read_sheets(_sheets(workbook, draft), draft)


def _damaged(draft: Draft) -> InputError:
    # A broken workbook surfaces from zipfile, zlib, expat and openpyxl as almost any exception.
    return InputError(
        f"{draft.file_name}: not an xlsx workbook, or one that is damaged or cut short"
    )


def _check_archive(data: bytes, draft: Draft) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile unpacks no more of a member than its stated size, so the sizes can be trusted.
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            limit_mib = limits.MAX_UNPACKED_BYTES // 2**20
            raise InputError(
                f"{draft.file_name}: unpacks to more than the limit of {limit_mib} MiB"
            )
        for member in archive.infolist():
            if not member.filename.endswith((".xml", ".rels")):
                continue
            with archive.open(member) as file:
                content = file.read(member.file_size)
            if _DECLARATION.search(content):
                raise InputError(f"{draft.file_name}: XML entities are not allowed in a workbook")
            if b"</f>" in content and (formula := _UNCALCULATED.search(content)):
                draft.warn(
                    f"Formulas that were never calculated, such as in cell {formula[1].decode()}, "
                    "read as empty. Open the workbook in a spreadsheet program and save it."
                )


def _sheets(workbook: Any, draft: Draft) -> Iterator[Sheet]:
    sheets = workbook.worksheets
    chosen = [s for s in sheets if folded(s.title) == folded(draft.options.sheet or "")]
    if draft.options.sheet and not chosen:
        names = examples(shown(sheet.title) for sheet in sheets)
        draft.warn(f"{draft.file_name} has no sheet {shown(draft.options.sheet)}, only {names}.")
    for sheet in chosen + [sheet for sheet in sheets if sheet not in chosen]:
        if sheet.sheet_state == "visible" or sheet in chosen:
            yield Sheet(sheet.title, _rows(sheet, draft), chosen=sheet in chosen)
        else:
            draft.warn(f"The hidden sheet {shown(sheet.title)} is not used.")


def _rows(sheet: Any, draft: Draft) -> Iterator[Row]:
    # A sheet's stated size is often wrong, and openpyxl would cut or pad the rows to fit it.
    sheet.reset_dimensions()
    count = 0
    try:
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            count += len(values)
            limits.check_count(count, _MAX_CELLS, "cells in a sheet", draft.file_name)
            limits.check_count(number, _MAX_ROWS, "rows in a sheet", draft.file_name)
            cells = list(map(_cell, values))
            if any(cell != "" for cell in cells):
                yield Row(f"{draft.file_name}, sheet {shown(sheet.title)}, row {number}", cells)
    except InputError:
        raise
    except Exception as error:
        raise _damaged(draft) from error


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value.strip()
    return "" if value is None else value
