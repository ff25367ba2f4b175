"""Matplotlib figures as images inside the page."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from exactmarket.algebra.numbers import Algebraic, Exact, decimal, is_zero
from exactmarket.algebra.rationals import Rational
from exactmarket.errors import InputError
from exactmarket.report.blocks import legible
from exactmarket.report.markup import Html, opening
from exactmarket.report.text import closed_form

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, BLUE, ORANGE, GREY = "#1c2430", "#2563a8", "#c2570c", "#8993a1"
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "text.color": INK,
    "text.parse_math": False,  # a name with dollar signs is no formula
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.fonttype": "none",  # the browser has fonts for more scripts than Matplotlib has
    "svg.hashsalt": "exactmarket",  # the same input gives the same file
}


@contextmanager
def figure(width: float, height: float) -> Iterator["Figure"]:
    """A figure in our style, whatever the user's settings are."""
    try:
        from matplotlib import style
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError("a report needs Matplotlib: pip install '.[report]'") from None
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield Figure(figsize=(width, height))


def embedded(data: bytes, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def image(drawn: "Figure", description: str) -> Html:
    """Call this inside `figure`. In an img element, no part of an SVG can touch the page."""
    out = io.BytesIO()
    drawn.savefig(out, format="svg", bbox_inches="tight", metadata={"Date": None})
    return opening("img", src=embedded(out.getvalue(), "image/svg+xml"), alt=description)


def mark(x: Exact) -> str:
    """A few characters for a picture; the tables have the rest."""
    exact = closed_form(x)
    return exact if exact and len(exact) <= 7 else short(f"≈{decimal(x, 3)}", 10)


def rough(x: Exact) -> Rational:
    """A rational close enough to draw. Unlike a float, it can be scaled before it overflows."""
    if not isinstance(x, Algebraic):
        return mpq(x)
    if is_zero(x):
        return mpq(0)
    for digits in (20, 200, 2000):
        low, high = x.interval(digits)
        if (high - low) * 10**9 <= abs(low):
            break
    return mpq(high)


def short(name: str, most: int = 20) -> str:
    name = legible(name)
    return name if len(name) <= most else f"{name[: most - 1]}…"
