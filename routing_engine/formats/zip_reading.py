"""Opening a zip and its members so that no more is unpacked than its headers state."""

import bz2
import copy
import io
import lzma
import os
import zipfile
import zlib
from typing import IO

from routing_engine.errors import InputError
from routing_engine.formats import limits

END_MARK = b"PK\x05\x06"
# zipfile raises RuntimeError for an encrypted member.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, RuntimeError, ValueError),
)

_LISTING_MARK, _ZIP64_LOCATOR_MARK = b"PK\x01\x02", b"PK\x06\x07"
_END_BYTES, _ZIP64_LOCATOR_BYTES, _ZIP64_END_BYTES = 22, 20, 56
# Beside a file, a zip may list its folder and macOS's shadow of each.
_ENTRIES_PER_FILE = 4
_MAX_LISTING_BYTES = 64 * 2**20


def open_zip(data: bytes, file_name: str) -> zipfile.ZipFile:
    """Raises `InputError` for too many files, and one of `DAMAGE` for anything else."""
    _check_listing(data, file_name)
    return zipfile.ZipFile(io.BytesIO(data))


def open_zip_file(file: IO[bytes], file_name: str) -> zipfile.ZipFile:
    """As `open_zip`, of one that is too large to hold. Its listing is at its end."""
    file.seek(max(file.seek(0, os.SEEK_END) - _MAX_LISTING_BYTES, 0))
    if _listing_start(tail := file.read()) < 0:
        raise zipfile.BadZipFile("the listing is missing, or too long")
    _check_listing(tail, file_name)
    return zipfile.ZipFile(file)


def open_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> IO[bytes]:
    """zipfile bounds what it inflates, but unpacks all of a bzip2 or LZMA block at once."""
    if entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return archive.open(entry)
    as_stored = copy.copy(entry)
    as_stored.compress_type, as_stored.file_size = zipfile.ZIP_STORED, entry.compress_size
    del as_stored.CRC  # it is that of the unpacked bytes
    with archive.open(as_stored) as file:
        packed = file.read(entry.compress_size)
    if entry.compress_type == zipfile.ZIP_BZIP2:
        data = bz2.BZ2Decompressor().decompress(packed, entry.file_size)
    elif entry.compress_type == zipfile.ZIP_LZMA:
        data = _from_lzma(packed, entry.file_size)
    else:
        raise zipfile.BadZipFile("an unknown compression")
    if zlib.crc32(data) != entry.CRC:
        raise zipfile.BadZipFile("a wrong checksum")
    return io.BytesIO(data)


def read_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    with open_member(archive, entry) as file:
        return file.read(entry.file_size + 1)


def _from_lzma(packed: bytes, size_bytes: int) -> bytes:
    """After four bytes of the zip's own come a byte of properties and the dictionary's size."""
    # A dictionary is reserved whole, and need be no larger than the content.
    dictionary_bytes = min(int.from_bytes(packed[5:9], "little"), size_bytes)
    header = packed[4:5] + dictionary_bytes.to_bytes(4, "little") + b"\xff" * 8
    return lzma.LZMADecompressor(lzma.FORMAT_ALONE).decompress(header + packed[9:], size_bytes)


def _check_listing(data: bytes, file_name: str) -> None:
    """Count its entries without parsing it, which takes seconds for a million."""
    entries = data.count(_LISTING_MARK, max(_listing_start(data), 0))
    if entries > _ENTRIES_PER_FILE * limits.MAX_FILES:
        raise InputError(f"{file_name}: more than the limit of {limits.MAX_FILES:,} files")


def _listing_start(data: bytes) -> int:
    end = data.rfind(END_MARK, 0, len(data) - _END_BYTES + len(END_MARK))
    size_bytes = int.from_bytes(data[end + 12 : end + 16], "little")
    if data.startswith(_ZIP64_LOCATOR_MARK, end - _ZIP64_LOCATOR_BYTES):
        end -= _ZIP64_LOCATOR_BYTES + _ZIP64_END_BYTES
        size_bytes = max(size_bytes, int.from_bytes(data[end + 40 : end + 48], "little"))
    return end - size_bytes
