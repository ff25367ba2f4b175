"""Libraries that only some users need, and so are not installed with the package."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needing(extra: str) -> Iterator[None]:
    """Around an import: if the library is missing, say which extra of the package brings it."""
    try:
        yield
    except ModuleNotFoundError as error:
        advice = f"this needs {error.name}; install the package with its extra [{extra}]"
        raise ModuleNotFoundError(advice, name=error.name) from None
