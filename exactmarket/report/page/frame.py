"""What surrounds every report: one file that loads nothing."""

import base64
import hashlib
from collections.abc import Iterable
from importlib.metadata import version
from importlib.resources import files

from exactmarket.report.markup import Html, join, opening, tag


def page(title: str, body: Iterable[str]) -> str:
    style, script = (
        Html((files(__package__) / name).read_text(encoding="utf-8"))
        for name in ("style.css", "search.js")
    )
    # Names are escaped; this policy would stop a script or a request even if one were not.
    policy = (
        f"default-src 'none'; img-src data:; style-src {_hash(style)}; script-src {_hash(script)}"
    )
    head = tag(
        "head",
        opening("meta", charset="utf-8"),
        opening("meta", http_equiv="Content-Security-Policy", content=policy),
        opening("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", style),
    )
    footer = (
        f"Made by exactmarket {version('exactmarket')}. Pictures and numbers after ≈ are rounded."
    )
    parts = tag("h1", title), join(body), tag("footer", footer), tag("script", script)
    return f"<!doctype html>\n{tag('html', head, tag('body', *parts), lang='en')}\n"


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def tiles(figures: Iterable[tuple[object, str]]) -> Html:
    boxes = (tag("div", tag("b", str(figure)), tag("span", words)) for figure, words in figures)
    return tag("div", *boxes, class_="tiles")
