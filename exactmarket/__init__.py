"""Exact, certified Hylland–Zeckhauser equilibria of matching markets without money."""

import lazy_loader as _lazy_loader

from exactmarket.runtime import display as _display

__version__ = "0.2.0"

# The names of __init__.pyi load on first use, so that importing the checker loads nothing above it.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)


def _renderer() -> _display.Renderer:
    from exactmarket.report import results

    return results


_display.install(_renderer)
