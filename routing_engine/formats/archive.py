"""Many files as one: the members of a zip, or of a folder. Limits are checked before unpacking."""

import gzip
import io
import os
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.zip_reading import (
    DAMAGE,
    END_MARK,
    open_zip,
    open_zip_file,
    read_member,
)

_FILE_MARK = b"PK\x03\x04"
_GZIP_MARK = b"\x1f\x8b"
_OFFICE_PART = re.compile(r"\[Content_Types\]\.xml|_rels/|xl/|docProps/|mimetype$")
_NOTES = re.compile(
    r"(read_?me|licen[cs]e|copying)([-_.].*)?|thumbs\.db|desktop\.ini|~\$.*", re.IGNORECASE
)


class Member(NamedTuple):
    """`name` is the path inside the zip or folder; `place` is what a message calls the file.

    `limit_multiple` is how many times over the limits on a series apply to it and its fellows.
    """

    name: str
    place: str
    size_bytes: int
    read: Callable[[], bytes]
    limit_multiple: int = 1


def bundle_files(files: Sequence[tuple[str, bytes]]) -> bytes:
    """Return a zip of these (name, content) pairs, which `parse_flows` reads as one series.

    Files of the same name are kept apart. Raises `InputError` past the limits of a zip.
    """
    place = "The upload"
    _check_sizes([(name, len(content)) for name, content in files], place)
    seen: Counter[str] = Counter()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for given, content in files:
            name = re.split(r"[/\\]", given.replace("\0", ""))[-1] or "file"
            seen[name] += 1
            path = name if seen[name] == 1 else f"copy {seen[name]}/{name}"
            # A ZipInfo has a fixed date, so the same files make the same zip.
            archive.writestr(zipfile.ZipInfo(path), content, zipfile.ZIP_DEFLATED, compresslevel=3)
    limits.check_file_size(packed.tell(), place)
    return packed.getvalue()


def unpacked(data: bytes, file_name: str) -> bytes:
    """Return a gzip file's content, and any other file as it is."""
    if not data.startswith(_GZIP_MARK):
        return data
    limits.check_file_size(len(data), file_name)
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_FILE_BYTES + 1)
    except DAMAGE as error:
        raise InputError(f"{file_name}: the gzip file is damaged or cut short") from error
    limits.check_file_size(len(data), f"{file_name}, unpacked")
    return data


def is_archive(data: bytes) -> bool:
    """Whether this is a zip of files. A workbook is a zip too, but of its own parts."""
    if not data.startswith(_FILE_MARK):
        return data.startswith(END_MARK)
    # The first name can be read even in a file that is cut short.
    first = data[30 : 30 + int.from_bytes(data[26:28], "little")].decode("latin-1")
    if _OFFICE_PART.match(first):
        return False
    with suppress(InputError, *DAMAGE):
        return "_rels/.rels" not in open_zip(data, "").namelist()
    return True


def zip_members(data: bytes, file_name: str) -> list[Member]:
    """Return the files that may hold data, in natural order."""
    limits.check_file_size(len(data), file_name)
    with _refusing_damage(file_name):
        archive = open_zip(data, file_name)
    return _checked(_listed(archive, file_name), file_name)


def folder_members(folder: Path) -> list[Member]:
    """As `zip_members`, of a folder and those inside it."""
    return _checked(_walked(folder), str(folder))


@contextmanager
def series_at(given: Path | str) -> Iterator[list[Member] | bytes]:
    """Give the files of a folder or zip, whose limits grow with it; or another file's content."""
    path, name = Path(given), str(given)
    if path.is_dir():
        members = _walked(path)
        yield _checked(members, name, sum(member.size_bytes for member in members))
    elif not is_archive(data := file_bytes(given)):
        yield data
    elif len(data) <= limits.MAX_FILE_BYTES or not path.is_file():
        limits.check_file_size(len(data), name)
        with _refusing_damage(name):
            archive = open_zip(data, name)
        yield _checked(_listed(archive, name), name, len(data))
    else:
        del data
        with path.open("rb") as file:
            with _refusing_damage(name):
                archive = open_zip_file(file, name)
            yield _checked(_listed(archive, name), name, path.stat().st_size)


def _listed(archive: zipfile.ZipFile, file_name: str) -> list[Member]:
    def unpack(entry: zipfile.ZipInfo, place: str) -> bytes:
        with _refusing_damage(place):
            return read_member(archive, entry)

    members = []
    for entry in archive.infolist():
        name = entry.filename.replace("\\", "/")
        if not name.endswith("/") and not any(map(_is_clutter, name.split("/"))):
            place = f"{file_name}/{name}"
            members.append(Member(name, place, entry.file_size, partial(unpack, entry, place)))
    return members


def _walked(folder: Path) -> list[Member]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}") from error

    members = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not _is_clutter(name)]
        for path in (Path(parent, name) for name in names if not _is_clutter(name)):
            if not path.is_file():
                raise InputError(f"{path}: not a plain file")
            name, size_bytes = path.relative_to(folder).as_posix(), path.stat().st_size
            members.append(Member(name, str(path), size_bytes, partial(file_bytes, path)))
            limits.check_count(len(members), limits.MAX_FILES, "files", str(folder))
    return members


def contents(members: Sequence[Member], place: str) -> Iterator[tuple[Member, bytes]]:
    """Unpack one member at a time. What a workbook or gzip unpacks to counts towards the limit."""
    total_bytes = sum(member.size_bytes for member in members)
    for member in members:
        data = unpacked(member.read(), member.place)
        total_bytes += len(data) - member.size_bytes
        _check_total(total_bytes, place, member.limit_multiple)
        if data.startswith(_GZIP_MARK):
            raise InputError(f"{member.place}: a gzip file inside another; unpack it first")
        if is_archive(data):
            raise InputError(f"{member.place}: a zip inside a zip or folder; unpack it first")
        if data.startswith(_FILE_MARK):
            with _refusing_damage(member.place):
                parts = open_zip(data, member.place).infolist()
            total_bytes += sum(part.file_size for part in parts)
            _check_total(total_bytes, place, member.limit_multiple)
        yield member, data


def file_bytes(path: Path | str) -> bytes:
    """Return a file's content, or just enough of it to show that it is too large."""
    try:
        with Path(path).open("rb") as file:
            return file.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


def _is_clutter(name: str) -> bool:
    hidden = name.startswith(".") and name not in (".", "..")
    return hidden or name == "__MACOSX" or bool(_NOTES.fullmatch(name))


def _checked(members: list[Member], place: str, stored_bytes: int = 0) -> list[Member]:
    if not members:
        raise InputError(f"{place}: holds no files to read")
    multiple = limits.multiple_for(stored_bytes)
    _check_sizes([(member.place, member.size_bytes) for member in members], place, multiple)
    return sorted((m._replace(limit_multiple=multiple) for m in members), key=_natural_order)


def _natural_order(member: Member) -> list[str | int]:
    """Put tm2 before tm10."""
    parts = re.split(r"([0-9]{1,30})", member.name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _check_sizes(sizes_bytes: Sequence[tuple[str, int]], place: str, multiple: int = 1) -> None:
    limits.check_count(len(sizes_bytes), limits.MAX_FILES, "files", place)
    _check_total(sum(size for _, size in sizes_bytes), place, multiple)
    for name, size in sizes_bytes:
        limits.check_file_size(size, name)


def _check_total(size_bytes: int, place: str, multiple: int) -> None:
    if size_bytes > (most_bytes := multiple * limits.MAX_ARCHIVE_BYTES):
        limit_mib = most_bytes // 2**20
        raise InputError(f"{place}: its files come to more than the limit of {limit_mib:,} MiB")


@contextmanager
def _refusing_damage(place: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InputError(f"{place}: the zip is damaged, cut short or has a password") from error
