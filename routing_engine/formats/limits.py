"""Sizes past which a file is refused."""

from routing_engine.errors import InputError
from routing_engine.model.limits import MAX_FLOWS as MAX_FLOWS
from routing_engine.model.limits import MAX_LINKS as MAX_LINKS
from routing_engine.model.limits import MAX_NAME_LENGTH as MAX_NAME_LENGTH
from routing_engine.model.limits import MAX_NODES as MAX_NODES
from routing_engine.model.series import check_size

MAX_FILE_BYTES = 128 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
# A zip or folder, whose files are unpacked one at a time.
MAX_FILES = 55_000  # half a year, every five minutes
MAX_ARCHIVE_BYTES = 512 * 2**20
MAX_SERIES_VALUES = 20_000_000
# A line for each of those values, and room for the files' headings.
MAX_ARCHIVE_LINES = 21_000_000
# A zip or folder on disk has those three limits once for each of these that it takes there. So a
# long series can be read, and a small file that claims to be one cannot.
_BYTES_FOR_A_MULTIPLE, _MAX_MULTIPLE = 8 * 2**20, 128
MAX_NESTING = 50
MAX_ELEMENTS = 3_000_000
MAX_SHEETS = 500
MAX_LINES = 5_000_000
MAX_CELLS = 20_000_000
# Keeps absurd values away from the solvers: an exabit per second, or eleven days of delay.
MAX_RATE_MBPS = 1e12
MAX_DELAY_MS = 1e9


def multiple_for(stored_bytes: int) -> int:
    return min(max(stored_bytes // _BYTES_FOR_A_MULTIPLE, 1), _MAX_MULTIPLE)


def check_series(samples: int, flows: int, file_name: str, multiple: int) -> None:
    check_size(samples, flows, file_name)
    if samples * flows > (most := multiple * MAX_SERIES_VALUES):
        raise InputError(
            f"{file_name}: {samples:,} samples of {flows:,} flows are more than the limit of "
            f"{most:,} values; use fewer samples, or on the command line give a folder with a "
            "plain file for each day, and a value for every flow"
        )


def check_file_size(size_bytes: int, file_name: str) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise InputError(f"{file_name}: larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")


def check_count(count: int, limit: int, things: str, file_name: str) -> None:
    if count > limit:
        raise InputError(f"{file_name}: more than the limit of {limit:,} {things}")


def check_nesting(depth: int, file_name: str) -> None:
    check_count(depth, MAX_NESTING, "levels of nesting", file_name)


def check_json_size(text: str, file_name: str) -> None:
    containers = text.count("{") + text.count("[")
    check_count(containers, MAX_ELEMENTS, "JSON objects and lists", file_name)
