"""Results go to a file or standard output; everything else goes to standard error."""

import argparse
import json
import os
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, fields
from pathlib import Path
from typing import Any

from routing_engine.errors import writing
from routing_engine.support.files import Pieces, as_pieces, write_file
from routing_engine.support.progress import Monitor, Progress

_SECONDS_BETWEEN_REPORTS = 2.0


def add_output_argument(parser: argparse.ArgumentParser, metavar: str) -> None:
    parser.add_argument(
        "--output",
        "-o",
        type=writable_path,
        metavar=metavar,
        help="the file to write (default: standard output)",
    )


def write_output(content: str | bytes | Pieces, path: Path | None) -> None:
    data = content.encode() if isinstance(content, str) else content
    if path is None:
        with writing("standard output"):
            sys.stdout.buffer.writelines(as_pieces(data)())
            sys.stdout.buffer.flush()
        return
    with writing(path):
        write_file(path, data)


def write_json(record: Any, path: Path | None) -> None:
    write_output(json.dumps(record, indent=2, ensure_ascii=False) + "\n", path)


def write_rows(kind: type, rows: Sequence[Any], path: Path | None) -> None:
    """Write dataclasses of one kind: as CSV where the file's name asks for it, else as JSON."""
    if path is None or path.suffix.lower() != ".csv":
        return write_json([asdict(row) for row in rows], path)
    from routing_engine.formats.parsing.spreadsheet import csv_text  # the readers are slow to load

    cells = [[" ".join(v) if isinstance(v, tuple) else v for v in astuple(row)] for row in rows]
    return write_output(csv_text([field.name for field in fields(kind)], cells), path)


def say(message: str) -> None:
    print(message, file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def console_monitor() -> Monitor:
    """Return a monitor that prints a line every few seconds."""
    last_report = time.monotonic()

    def show(progress: Progress) -> None:
        nonlocal last_report
        if time.monotonic() - last_report >= _SECONDS_BETWEEN_REPORTS:
            last_report = time.monotonic()
            say(f"{progress.fraction:4.0%} {progress.stage}")

    return Monitor(show)


def writable_path(text: str) -> Path:
    # Checked first, so that a typing slip does not cost a long run.
    path = Path(text)
    if path.is_dir():
        raise argparse.ArgumentTypeError(f"{path} is a folder")
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"{path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise argparse.ArgumentTypeError(f"{path}: no permission to write")
    return path
