"""A file of JSON lines, one for each market, that survives a kill at any moment."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from exactmarket.errors import InputError
from exactmarket.report.output import descriptor_of, require_unprotected, sync, sync_name
from exactmarket.runtime.paths import inside

_BEFORE_NAME, _AFTER_NAME = b'{"market": "', b'", "task": "'  # how every line begins


def _is_torn(text: bytes) -> bool:
    """Whether it is the start of one of our lines, cut anywhere."""
    if text.endswith(b"\n"):
        return False
    opening, rest = text[: len(_BEFORE_NAME)], text[len(_BEFORE_NAME) :]
    unescaped = rest.replace(b"\\\\", b"").replace(b'\\"', b"")
    _name, quote, after = unescaped.partition(b'"')
    closing = (quote + after)[: len(_AFTER_NAME)]
    return _BEFORE_NAME.startswith(opening) and _AFTER_NAME.startswith(closing)


class Journal:
    """Lines are appended, each in full before the next. A torn last one is dropped."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lines: dict[str, tuple[str, str]] = {}  # each market's task and status
        self._asked: list[str] = []

    def __enter__(self) -> Self:
        with inside(self._path):
            special = self._path.exists() and not self._path.is_file()
            if special or descriptor_of(str(self._path)) is not None:
                raise InputError("a sweep needs a regular file, to resume from")
            require_unprotected(self._path)
            self._file = self._path.open("a+b")
            try:
                self._lock()
                self._read()
            except BaseException:
                self.__exit__()
                raise
        sync_name(self._path)
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):  # all was flushed, or else `add` has said why not
            self._file.close()

    def _lock(self) -> None:
        """The system lifts the lock when the file is closed or the process dies."""
        import portalocker

        try:
            portalocker.lock(self._file, portalocker.LOCK_EX | portalocker.LOCK_NB)
        except portalocker.AlreadyLocked:
            raise InputError("another sweep is writing to it") from None
        except portalocker.LockException as error:
            raise InputError(f"it cannot be locked ({error}); choose another disk") from None

    def _read(self) -> None:
        self._file.seek(0)
        for number, text in enumerate(self._file, 1):
            if not text.strip():
                continue
            try:
                line = json.loads(text)
                self._lines[line["market"]] = line["task"], line["status"]
            except (ValueError, KeyError, TypeError, RecursionError) as error:
                if not (isinstance(error, ValueError) and _is_torn(text)):
                    raise InputError(
                        f"line {number} is not a sweep's; choose another file"
                    ) from None
                self._file.truncate(self._file.tell() - len(text))
                return
            if not text.endswith(b"\n"):
                self._file.write(b"\n")

    def needs(self, head: dict[str, str]) -> bool:
        """Whether this market has no line yet. One that has must be for the same task."""
        self._asked.append(name := head["market"])
        if name in self._lines and self._lines[name][0] != head["task"]:
            raise InputError(
                f"{self._path}: its line for {name!r} is for another market or other settings; "
                "delete that line, or choose another file"
            )
        return name not in self._lines

    def add(self, line: dict[str, Any]) -> None:
        with inside(self._path):
            self._file.write(json.dumps(line).encode() + b"\n")
            self._file.flush()
            sync(self._file.fileno())
        self._lines[line["market"]] = line["task"], line["status"]

    def statuses(self) -> list[str]:
        """Of the markets asked about, whether their lines are old or new."""
        return [self._lines[name][1] for name in self._asked if name in self._lines]
