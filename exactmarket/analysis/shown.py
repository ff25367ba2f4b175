"""How a result prints, and how a notebook shows it."""

from importlib import import_module


class Shown:
    """The renderers live in a higher layer, so they are looked up by name when first wanted."""

    def __str__(self) -> str:
        return str(import_module("exactmarket.report.display").as_text(self))

    def _repr_html_(self) -> str:
        return str(import_module("exactmarket.report.display").as_html(self))
