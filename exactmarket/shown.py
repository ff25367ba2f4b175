"""How results display. The renderers live in a higher layer, so they are found by name."""

from importlib import import_module


class InNotebooks:
    def _repr_html_(self) -> str:
        return str(import_module("exactmarket.report.display").as_html(self))


class Shown(InNotebooks):
    """A result that also prints as the command line shows it."""

    def __str__(self) -> str:
        return str(import_module("exactmarket.report.display").as_text(self))
