"""How a message names an option: as a keyword in Python, and as a flag on the command line."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_as_flags = ContextVar("as_flags", default=False)


@contextmanager
def naming_flags() -> Iterator[None]:
    """Within this block, which the command line puts around a verb, `option` gives flags."""
    token = _as_flags.set(True)
    try:
        yield
    finally:
        _as_flags.reset(token)


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def option(keyword: str, value: object = None) -> str:
    """An option, with or without a value, as the reader of the message would type it.

    >>> print(option("skip_rows"), option("missing", "worst"), option("once", True))
    `skip_rows` missing='worst' once=True
    >>> with naming_flags():
    ...     print(option("skip_rows"), option("missing", "worst"), option("once", True))
    --skip-rows --missing worst --once
    """
    if not _as_flags.get():
        return f"`{keyword}`" if value is None else f"{keyword}={value!r}"
    if value is None or value is True:
        return flag(keyword)
    if value is False:
        return flag(f"no_{keyword}")
    return f"{flag(keyword)} {shlex.quote(str(value))}"


def options(settings: dict[str, object]) -> str:
    """Several options with their values, ready to be pasted into a call or a command."""
    spelt = [option(keyword, value) for keyword, value in settings.items()]
    return (" " if _as_flags.get() else ", ").join(spelt)
