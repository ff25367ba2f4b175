"""How a result displays and exports itself, without knowing who words it.

Results are defined in the lower layers, and `report` words them. The package's `__init__` stands
above both, and joins them by calling `install`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from pandas import DataFrame


class Renderer(Protocol):
    def as_text(self, result: object) -> str: ...
    def as_html(self, result: object) -> str: ...
    def as_json(self, result: object, digits: int) -> str: ...
    def as_frame(self, result: object, exact: bool) -> DataFrame: ...


_renderer: Callable[[], Renderer]


def install(load: Callable[[], Renderer]) -> None:
    """Say where the renderer comes from. It is loaded when something is first shown."""
    global _renderer
    _renderer = load


class InNotebooks:
    """Something that a notebook shows as tables."""

    def _repr_html_(self) -> str:
        return _renderer().as_html(self)


class Shown(InNotebooks):
    """A result that prints as the command line shows it, and has the command's JSON."""

    def __str__(self) -> str:
        return _renderer().as_text(self)

    def to_json(self, digits: int = 12) -> str:
        """The text that the command prints with `--json`, with decimals to `digits` places."""
        return _renderer().as_json(self, digits)


class Tabular(Shown):
    """A result that is also one table."""

    def to_frame(self, *, exact: bool = False) -> DataFrame:
        """The result as a pandas data frame, of floats unless `exact`."""
        return _renderer().as_frame(self, exact)
