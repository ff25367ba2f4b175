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
    path: PathLike, inputs: Iterable[PathLike | None] = (), *, xlsx: bool = False
) -> None:
    """Refuse a bad destination before any long work is done for it. With `xlsx`, it may be one."""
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
    mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else None
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}")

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
