"""HTML in which every string is text, unless it was built here."""

from collections.abc import Iterable
from functools import lru_cache
from html import escape

from exactmarket.report.blocks import Block, Table, Verbatim, legible


class Html(str):
    """Markup that is not escaped again."""

    __slots__ = ()


def join(parts: Iterable[str]) -> Html:
    return Html("".join([p if isinstance(p, Html) else escape(legible(p)) for p in parts]))


def opening(name: str, /, **attributes: object) -> Html:
    """In an attribute's name, an underscore stands for a hyphen, or is dropped at the end."""
    return Html(f"<{name}{_attributes(attributes)}>")


def _attributes(attributes: dict[str, object]) -> str:
    return "".join(map(_attribute, attributes, map(str, attributes.values())))


@lru_cache(maxsize=4096)  # the pictures of many agents share most of theirs
def _attribute(key: str, value: str) -> str:
    return f' {key.rstrip("_").replace("_", "-")}="{escape(legible(value))}"'


def tag(name: str, /, *children: str, **attributes: object) -> Html:
    """
    >>> tag("p", "a < b", tag("b", "!"), class_="note")
    '<p class="note">a &lt; b<b>!</b></p>'
    """
    return Html(f"<{name}{_attributes(attributes)}>{join(children)}</{name}>")


def render(blocks: Iterable[Block]) -> Html:
    return join(map(_block, blocks))


def _block(block: Block) -> Html:
    if isinstance(block, Verbatim):
        return tag("pre", Html("\n".join(join([line]) for line in block.text.split("\n"))))
    return _table(block) if isinstance(block, Table) else tag("p", block)


def _table(table: Table) -> Html:
    head = tag("tr", *(tag("th", header) for header in table.headers))
    rows = (tag("tr", *(tag("td", cell) for cell in row)) for row in table.rows)
    return tag("table", tag("thead", head), tag("tbody", *rows))
