"""Writing a file so that a failure, such as a full disk, leaves the earlier one whole."""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

# The folder takes no new file, the owner cannot be kept, or the file is a mount of its own.
_CANNOT_SWAP = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY, errno.EINVAL)
# Gives a file's content in pieces, from the start each time that it is called.
Pieces = Callable[[], Iterable[bytes]]


def write_file(path: Path, data: bytes | Pieces) -> None:
    """Write all of the data, or raise `OSError` and change nothing.

    A file keeps its owner, its permissions and its links. A pipe or a device is simply written to.
    """
    pieces = as_pieces(data)
    try:
        earlier = path.stat()
    except FileNotFoundError:
        return _swap(path.resolve(), pieces, None)
    if not stat.S_ISREG(earlier.st_mode) or _names_a_descriptor(path):
        with path.open("ab") as stream:
            stream.writelines(pieces())
        return None
    # A rename would pass over a file's own permissions.
    os.close(os.open(path, os.O_WRONLY))
    if earlier.st_nlink == 1:
        try:
            return _swap(path.resolve(), pieces, earlier)
        except OSError as error:
            if error.errno not in _CANNOT_SWAP:
                raise
    return _overwrite(path, pieces)


def as_pieces(data: bytes | Pieces) -> Pieces:
    return data if callable(data) else lambda: [data]


def _names_a_descriptor(path: Path) -> bool:
    """As /dev/stdout does. Whoever opened the file behind it would not see a new one."""
    while True:
        folder = path.parent.resolve()
        if folder.name == "fd" and folder.parts[1] in ("dev", "proc"):
            return True
        if not path.is_symlink():
            return False
        path = folder / path.readlink()


def _swap(path: Path, pieces: Pieces, earlier: os.stat_result | None) -> None:
    draft = path.with_name(f".flowfront-{secrets.token_hex(8)}.partial")
    # Nobody may open the draft of a private file before it has that file's permissions.
    descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600 if earlier else 0o666)
    try:
        with os.fdopen(descriptor, "wb") as file:
            if earlier:
                os.fchown(descriptor, earlier.st_uid, earlier.st_gid)
                shutil.copystat(path, draft)
            file.writelines(pieces())
            file.flush()
            os.utime(descriptor)
            os.fsync(descriptor)
        draft.replace(path)
    except BaseException:
        draft.unlink(missing_ok=True)
        raise


def _overwrite(path: Path, pieces: Pieces) -> None:
    """The file is cut to length last, so the earlier bytes always have room to go back."""
    earlier = path.read_bytes()
    try:
        _write_from_start(path, pieces())
    except BaseException:
        with suppress(OSError):
            _write_from_start(path, [earlier])
        raise


def _write_from_start(path: Path, pieces: Iterable[bytes]) -> None:
    with path.open("r+b") as file:
        file.writelines(pieces)
        file.truncate()
