"""Writing a file whole or not at all, and refusing destinations that would lose something."""

import errno
import os
import secrets
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from exactmarket.errors import InputError
from exactmarket.runtime.paths import STDIN, PathLike, inside

_STREAMS = {"/dev/stdin": 0, "/dev/stdout": 1, "/dev/stderr": 2}
_CANNOT_SYNC = (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS)
_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_MOST_LINKS = 40  # links may form a loop
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers")


def is_stdout(path: PathLike | None) -> bool:
    return path is not None and descriptor_of(path) == 1


def descriptor_of(path: PathLike) -> int | None:
    """The open stream that a destination such as "-", /dev/fd/3 or a link to one stands for."""
    if path == "-":
        return 1
    name = os.path.abspath(path)
    for _ in range(_MOST_LINKS):
        folder, last = os.path.split(name)
        folder = os.path.realpath(folder)
        if name in _STREAMS:
            return _STREAMS[name]
        if last.isdecimal() and len(last) < 10 and folder == os.path.realpath("/dev/fd"):
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def is_xlsx(path: PathLike | None) -> bool:
    return path is not None and Path(path).suffix.lower() == ".xlsx"


def require_writable(
    path: PathLike,
    inputs: Iterable[PathLike | None] = (),
    *,
    xlsx: bool = False,
    in_place: bool = False,
) -> None:
    """Refuse a bad destination before any long work is done for it. With `xlsx`, it may be one.

    A file that is added to `in_place`, and not replaced, asks nothing of its directory.
    """
    if (number := descriptor_of(path)) == 1:
        return
    target = Path(path)
    with inside(path):
        if number is not None and not (target.exists() and os.get_inheritable(number)):
            raise InputError("the shell did not open this descriptor; give a file's name, or -")
        if target.is_dir():
            raise InputError("is a directory; give a file's name")
        _require_name(path, xlsx)
        if not target.parent.is_dir():
            raise InputError("its directory does not exist")
        if target.is_file() and any(p and _is_read_from(target, p) for p in inputs):
            raise InputError("is an input of this command, and will not be overwritten")
        if number is not None:
            return
        require_unprotected(target)
        if not target.exists() or (target.is_file() and not in_place):
            _require_room_for_draft(target.resolve())


def require_unprotected(target: Path) -> None:
    """Renaming a draft would get round a file's own permissions, and so would a superuser."""
    if target.exists() and not (target.stat().st_mode & _WRITE_BITS and os.access(target, os.W_OK)):
        raise InputError("is write-protected, and will not be changed; give another name")


def _require_room_for_draft(target: Path) -> None:
    """Only a trial is sure: a folder's mode says nothing of its disk, its quota or its server."""
    draft = _draft_of(target)
    try:
        draft.touch(0o600, exist_ok=False)
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise InputError(f"its directory cannot be written to ({reason})") from None
    draft.unlink()
    folder = target.parent.stat()
    if folder.st_mode & stat.S_ISVTX and target.exists():  # as in a shared temporary folder
        owners = (0, folder.st_uid, target.stat().st_uid)
        if os.geteuid() not in owners:
            raise InputError("is another user's, and its directory lets only her replace it")


def _draft_of(target: Path) -> Path:
    """Its name is short, so that it fits wherever the target's does."""
    return target.with_name(f".{target.name[:32]}.{secrets.token_hex(4)}")


def _is_read_from(target: Path, source: PathLike) -> bool:
    try:
        found = os.fstat(0) if source == STDIN else os.stat(source)
    except OSError:
        return False
    return os.path.samestat(target.stat(), found)


def _require_name(path: PathLike, xlsx: bool = False) -> None:
    if os.path.basename(path) in ("", "."):
        raise InputError("names a directory; give a file's name")
    if Path(path).suffix.lower() not in _WORKBOOKS or (xlsx and is_xlsx(path)):
        return
    if xlsx:
        raise InputError("names a workbook of a kind that is not written; end the name in .xlsx")
    raise InputError(
        "names a workbook, and this output is text; "
        "end the name in .csv, .json or .html, as fits the output"
    )


def write_xlsx(path: PathLike, data: bytes) -> None:
    with inside(path):
        _require_name(path, xlsx=True)
        _write(Path(path), data)


def write_text(path: PathLike, text: str) -> None:
    """To a file, to "-" for standard output, or to a stream, a pipe or a device."""
    if (number := descriptor_of(path)) == 1:  # descriptor 1 need not be behind sys.stdout
        sys.stdout.write(text)
        return
    with inside(path):
        _require_name(path)
        if number is not None:
            with open(number, "w", encoding="utf-8", newline="\n", closefd=False) as stream:
                stream.write(text)
        else:
            _write(Path(path), text.encode())


def _write(target: Path, data: bytes) -> None:
    if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
        target.write_bytes(data)
    else:
        _replace(target.resolve(), data)


def _replace(target: Path, data: bytes) -> None:
    """Through a draft that is never open to more people than the old file was.

    The draft is on the disk before it takes the name, so a power cut leaves one whole file.
    """
    require_unprotected(target)
    mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else None
    draft = _draft_of(target)

    def create(name: str, flags: int) -> int:
        return os.open(name, flags, 0o666 if mode is None else mode)

    try:
        with open(draft, "xb", opener=create) as stream:
            stream.write(data)
            stream.flush()
            sync(stream.fileno())
        if mode is not None:
            with suppress(OSError):  # not every file system has modes
                draft.chmod(mode)  # the umask may have narrowed it
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
    sync_name(target)


def sync(descriptor: int) -> None:
    """Wait until an open file is on the disk. Some file systems say only now that it is full."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise


def sync_name(file: Path) -> None:
    """Wait until the file's entry in its folder is on the disk, where the system allows that."""
    with suppress(OSError):
        folder = os.open(file.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
