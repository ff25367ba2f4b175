"""Matplotlib figures as images inside the page."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from exactmarket.algebra.numbers import Algebraic, Exact, bounds, decimal, is_zero
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.certificate.terms import at_least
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
        raise InputError("this report needs Matplotlib: pip install '.[report]'") from None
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


def percent(x: Exact) -> str:
    """A part of the whole, which rounding never turns into nothing or everything.

    >>> [percent(mpq(*ratio)) for ratio in [(1, 1), (1, 2), (16, 21), (1, 10**4), (9999, 10**4)]]
    ['100%', '50%', '76.2%', '<0.1%', '>99.9%']
    """
    for whole in (0, 1):
        if is_zero(x - whole):
            return f"{100 * whole}%"
    text = decimal(100 * bounds(x)[1], 1).removesuffix(".0")
    return {"0": "<0.1%", "100": ">99.9%"}.get(text, f"{text}%")


def chance(share: Exact) -> str:
    """A share as a percentage, or as expected units if it is more than one."""
    if at_least(ONE, share):
        return percent(share)
    return f"{decimal(bounds(share)[1], 2)} units"


def part_of(share: Exact, demand: Rational) -> float:
    return float(bounds(share)[1] / demand)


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
