"""One agent's items in the plane of price and value, with their upper hull and her budget.

These few shapes are written as SVG directly: a plotting library takes tens of milliseconds for
each picture, and a report may have thousands.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import TypeAlias

from exactmarket.algebra.numbers import fast, is_zero
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.decisions.explanation import Explanation
from exactmarket.market.demand import frontier
from exactmarket.market.menu import Menu
from exactmarket.market.model import Market
from exactmarket.report.markup import Html, tag
from exactmarket.report.page.canvas import mark, part_of, rough, short

ScreenPoint: TypeAlias = tuple[float, float]  # y grows downwards
_WIDTH, _HEIGHT = 304, 176
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 280, 32, 140  # the frame of the dots
_AXIS = 156  # the height of the price axis
_MOST_NAMED, _MOST_DOTS = 8, 100

_remembered = lru_cache(maxsize=4096)  # the pictures of one report have many parts in common
_mark = _remembered(mark)


def buys_by_the_unit(menu: Menu) -> bool:
    """Whether any mix of her items is allowed, so that their hull is her frontier."""
    return not menu.own and (not menu.capped or menu.units <= 1)


def cost_word(market: Market) -> str:
    """What an agent pays for an item, which under shared limits is not its price alone."""
    return "price" if all(bound.each for bound in market.bounds) else "charge"


def picture(found: Explanation, prices: Sequence[Rational]) -> Html:
    """`prices` are rationals near those that she pays."""
    market, offer, held = found.market, found.offer, found.held
    demand = offer.problem.menu.units
    out, _, _ = offer.narrowing
    if len(offer.problem.menu.items) <= _MOST_DOTS:
        items = [j for j in offer.problem.menu.items if j not in out]
    else:
        items = offer.items_of_note(held)
    values = {j: offer.problem.values.value(j) for j in items}
    money = (fast(found.allowance) + fast(found.income)) / demand
    budget = rough(money)

    # A minimum can make a price negative, so 0 need not be at the left end.
    origin, line, *across = _spread((ZERO, budget, *[prices[j] for j in items]), _LEFT, _RIGHT)
    levels = sorted(set(values.values()), reverse=True)
    down = dict(zip(levels, _spread(tuple(-value for value in levels), _TOP, _BOTTOM), strict=True))
    points = {j: (x, down[values[j]]) for j, x in zip(items, across, strict=True)}
    ring_x = sum(part_of(share, demand) * points[j][0] for j, share in held.items())
    ring_y = sum(part_of(share, demand) * points[j][1] for j, share in held.items())
    hull = []
    if buys_by_the_unit(offer.problem.menu):
        corners = "L".join(_pair(points[j]) for j in _corners(values, prices))
        hull.append(tag("path", class_="hull", d=f"M{corners}H{_RIGHT + 12}"))
    line = round(line, 1)
    if is_zero(found.allowance) and demand == 1 and market.endowments is None:
        label, label_at, room = f"budget {_mark(budget)}", min(line, _RIGHT - 14), 55
    else:
        label, label_at, room = f"money {mark(money)} a unit", min(line, _RIGHT - 28), 75
    zero = [_text(f"{cost_word(market)} 0", origin, _AXIS + 14, "tick")]
    named = points if len(points) <= _MOST_NAMED else held
    ticks = {down[value]: value for value in (levels[0], levels[-1])}
    return tag(
        "svg",
        tag("path", class_="axis", d=f"M{_LEFT - 12} {_TOP - 14}V{_AXIS}H{_RIGHT + 12}"),
        *(_text(_mark(value), _LEFT - 16, at + 3, "tick end") for at, value in ticks.items()),
        _text("value", _LEFT - 12, _TOP - 20, "tick"),
        *(zero if abs(label_at - origin) > room else []),
        tag("path", class_="budget", d=f"M{line} {_TOP - 6}V{_AXIS}"),
        _text(label, label_at, _AXIS + 14, "limit"),
        *hull,
        tag("path", class_="dot", d=_dots(points.values())),
        tag("path", class_="dot held", d=_dots(points[j] for j in held)),
        tag("circle", class_="bundle", cx=round(ring_x, 1), cy=round(ring_y, 1), r=6),
        *_names([(market.items[j], points[j], j in held) for j in named]),
        viewBox=f"0 0 {_WIDTH} {_HEIGHT}",
        role="img",
        aria_label=f"Prices and values for {found.agent}",
    )


@_remembered
def _spread(numbers: tuple[Rational, ...], start: int, end: int) -> list[float]:
    """Their places on an axis that has the least at its start, and the greatest at its end."""
    least = min(numbers)
    scale = (end - start) / (max(numbers) - least or ONE)
    return [start + float((x - least) * scale) for x in numbers]


def _corners(values: Mapping[int, Rational], prices: Sequence[Rational]) -> list[int]:
    """The items at the corners of her frontier."""
    items: list[int] = []  # only an item that is better than all cheaper ones can be a corner
    for j in sorted(values, key=prices.__getitem__):
        if not items or values[j] > values[items[-1]]:
            items.append(j)
    hers = frontier([-values[j] for j in items], [prices[j] for j in items])
    return [items[k] for k in hers.corners]


@_remembered
def _pair(point: ScreenPoint) -> str:
    return f"{point[0]:.1f} {point[1]:.1f}"


def _dots(points: Iterable[ScreenPoint]) -> str:
    """Strokes of no length, whose round caps are the dots."""
    return "M" + "h0M".join(map(_pair, sorted(set(points)))) + "h0"


@_remembered
def _text(words: str, x: float, y: float, style: str) -> Html:
    return tag("text", words, x=round(x), y=round(y), class_=style)


def _names(items: Sequence[tuple[str, ScreenPoint, bool]]) -> Iterator[Html]:
    """Held items are named first. A name that would cover a dot or another name is left out."""
    spots: dict[tuple[bool, ScreenPoint], list[str]] = defaultdict(list)
    for name, point, is_held in items:
        spots[not is_held, point].append(name)
    # What is covered so far: a centre, half a width, and how far another baseline must be.
    covered = [(x, y + 3, 3.0, 7) for _, (x, y) in spots]

    def fits(x: float, y: float, half: float) -> bool:
        if x - half < _LEFT - 12 or x + half > _WIDTH:
            return False
        return all(abs(x - a) > half + width or abs(y - b) > gap for a, b, width, gap in covered)

    for (is_other, (x, y)), names in sorted(spots.items()):
        words = short(", ".join(names), 18)
        half = (2.7 if is_other else 3.2) * len(words)  # held names are bold
        # The hull rises and is concave, so it never passes above left or below right of a dot.
        left, right = (x - half + 3, y - 8), (x + half + 5, y + 11)
        below, above = (x, y + 15), (x, y - 10)
        for place in (right, below, left) if is_other else (left, right, above, below):
            if fits(*place, half):
                covered.append((*place, half + 2, 10))
                yield _text(words, *place, "tick" if is_other else "name")
                break
