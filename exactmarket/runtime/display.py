"""How a result displays itself, without knowing who words it.

Results are defined in the lower layers, and `report` words them. The package's `__init__` stands
above both, and joins them by calling `install`.
"""

from collections.abc import Callable
from typing import Literal, TypeAlias

Medium: TypeAlias = Literal["text", "html"]
Renderer: TypeAlias = Callable[[object, Medium], str]

_render: Renderer


def install(renderer: Renderer) -> None:
    global _render
    _render = renderer


class InNotebooks:
    """A result that a notebook shows as tables."""

    def _repr_html_(self) -> str:
        return _render(self, "html")


class Shown(InNotebooks):
    """A result that also prints as the command line shows it."""

    def __str__(self) -> str:
        return _render(self, "text")
