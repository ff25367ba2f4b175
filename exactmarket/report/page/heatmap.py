"""The allocation as a heat map, under a bar for each item's price."""

from collections.abc import Sequence
from itertools import product
from math import ceil
from typing import Any

from gmpy2 import mpq

from exactmarket.algebra.numbers import is_zero
from exactmarket.algebra.rationals import ONE
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import at_least
from exactmarket.market.entries import BARRED
from exactmarket.report.equilibrium import row_name
from exactmarket.report.markup import Html, tag
from exactmarket.report.page.canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    chance,
    figure,
    image,
    mark,
    part_of,
    rough,
    short,
)

_MOST_NAMED = 60  # rows or columns that still get their names
_MOST_WRITTEN, _MOST_WRITTEN_ROWS = 12, 40  # columns and rows whose cells still get their numbers
_MOST_LINES = 2000  # of pixels, in either direction
_DARK = 0.22  # the shade from which a cell needs white letters


def heatmap(certificate: Certificate) -> Html:
    market, holdings = certificate.market, certificate.holdings
    prices = [rough(price) for price in certificate.prices]
    columns = list(market.available)
    rows = list(range(len(market.agents)))
    # A share is a chance, unless it is more than one unit.
    are_chances = market.once or max(market.demands) <= 1
    are_chances = are_chances or all(at_least(ONE, x) for row in holdings for x in row.values())
    parts = [
        {j: part_of(share, ONE if are_chances else demand) for j, share in held.items()}
        for held, demand in zip(holdings, market.demands, strict=True)
    ]
    caption = f"Prices, and below them each agent's {'chances' if are_chances else 'shares'}."
    if not all(map(is_zero, certificate.limit_prices)):
        caption += " The prices of shared limits come on top."
    if len(columns) > _MOST_WRITTEN:
        columns.sort(key=lambda j: -prices[j])
        caption += " The dearest items are on the left."
    if len(rows) > _MOST_NAMED:
        place = {j: k for k, j in enumerate(columns)}
        rows.sort(key=lambda i: [place[j] for j in sorted(parts[i], key=lambda j: -parts[i][j])])
        line = "one row" if len(rows) <= _MOST_LINES else "the average of some rows"
        caption += f" Each thin line is {line} of the market, sorted by the largest share."
    width, height = min(9.3, 1.1 + 0.68 * len(columns)), min(6.4, 0.6 + 0.27 * len(rows))
    with figure(width, height + 1.3) as drawn:
        layout = {"height_ratios": [1.3, height], "width_ratios": [width, 0.14]}
        spacing = {"hspace": 0.24 / (height + 1.3), "wspace": 0.3 / width}
        spacing |= {"left": 0, "right": 1, "bottom": 0, "top": 1}
        grid = drawn.add_gridspec(2, 2, **layout, **spacing)
        bars, cells = drawn.add_subplot(grid[0, 0]), drawn.add_subplot(grid[1, 0])
        _bars(bars, certificate, [prices[j] for j in columns], columns)
        shades = _cells(cells, _shades([parts[i] for i in rows], columns))
        _label(cells, certificate, rows, columns, parts)
        key = drawn.colorbar(shades, drawn.add_subplot(grid[1, 1]), ticks=[0, 0.1, 0.5, 1])
        key.set_ticklabels(["0%", "10%", "50%", "100%"])
        key.set_label("Chance" if are_chances else "Part of demand")
        key.outline.set_visible(False)
        return tag("figure", image(drawn, caption), tag("figcaption", caption))


def _bars(axes: Any, certificate: Certificate, heights: Sequence[Any], columns: list[int]) -> None:
    market = certificate.market
    budgets = {mpq(b / d) for b, d in zip(market.budgets, market.demands, strict=True)}
    top = max([*heights, min(budgets)])  # dividing first keeps vast prices within a float
    tall = [float(height / top) for height in heights]
    axes.bar(range(len(tall)), tall, width=0.7, color="#b9c2ce", linewidth=0)
    if len(columns) <= _MOST_WRITTEN:
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        for k, j in enumerate(columns):
            price = mark(certificate.prices[j])
            axes.text(k, tall[k] + 0.05, price, ha="center", va="bottom", bbox=box)
        axes.set_yticks([0], ["0"])
    else:
        axes.set_yticks([0, tall[0]], ["0", mark(certificate.prices[columns[0]])])
    if len(budgets) == 1 and not (
        certificate.allowances or market.endowments
    ):  # with those, agents have other sums
        level = float(min(budgets) / top)
        axes.axhline(level, color=ORANGE, linestyle="--", linewidth=1)
        axes.text(len(tall) - 0.5, level, "  budget", color=ORANGE, va="center")
    axes.set(xlim=(-0.5, len(tall) - 0.5), ylim=(0, 1.25), xticks=[], ylabel="Price")


def _shades(parts: Sequence[dict[int, float]], columns: Sequence[int]) -> list[list[float]]:
    """A line for each row, or for as many neighbouring rows as it takes to fit."""
    place = {j: k for k, j in enumerate(columns)}
    rows_to_a_line = ceil(len(parts) / _MOST_LINES)
    lines = []
    for start in range(0, len(parts), rows_to_a_line):
        rows, line = parts[start : start + rows_to_a_line], [0.0] * len(columns)
        for row in rows:
            for j, part in row.items():
                line[place[j]] += part / len(rows)
        lines.append(line)
    return lines


def _cells(axes: Any, matrix: list[list[float]]) -> Any:
    from matplotlib.colors import LinearSegmentedColormap, PowerNorm

    colours = LinearSegmentedColormap.from_list("shares", ["#f6f8fb", "#7fb0e0", BLUE, "#12335c"])
    fine = max(len(matrix), len(matrix[0])) > _MOST_LINES
    # The square root keeps a small chance visible.
    norm, smoothing = PowerNorm(0.5, 0, 1), "antialiased" if fine else "none"
    return axes.imshow(matrix, colours, norm, aspect="auto", interpolation=smoothing)


def _label(
    axes: Any,
    certificate: Certificate,
    rows: list[int],
    columns: list[int],
    parts: Sequence[dict[int, float]],
) -> None:
    market = certificate.market
    axes.spines[:].set_visible(False)
    axes.tick_params(
        length=0, labelsize=9 if max(len(rows), len(columns)) <= _MOST_WRITTEN_ROWS else 7
    )
    if len(columns) <= _MOST_NAMED:
        names = [short(market.items[j]) for j in columns]
        tilted = max(map(len, names)) * len(names) > min(140, 10.5 * len(names))
        tilt = {"rotation": 50, "ha": "right", "rotation_mode": "anchor"} if tilted else {}
        axes.set_xticks(range(len(names)), names, **tilt)
    else:
        axes.set(xticks=[], xlabel=f"{len(columns)} items")
    if len(rows) > _MOST_NAMED:
        axes.set(yticks=[], ylabel=f"{sum(market.counts)} agents")
        return
    axes.set_yticks(range(len(rows)), [short(row_name(market, i), 28) for i in rows])
    axes.hlines([k + 0.5 for k in range(len(rows) - 1)], -0.5, len(columns) - 0.5, "white")
    axes.vlines([k + 0.5 for k in range(len(columns) - 1)], -0.5, len(rows) - 0.5, "white")
    if len(columns) > _MOST_WRITTEN or len(rows) > _MOST_WRITTEN_ROWS:
        return
    for i, (k, j) in product(rows, enumerate(columns)):
        if j in parts[i]:
            words = chance(certificate.holdings[i][j])
            colour = "white" if parts[i][j] > _DARK else INK
            axes.text(k, i, words, color=colour, ha="center", va="center")
        elif market.rows[i][j] is BARRED:
            axes.text(k, i, "barred", color=GREY, ha="center", va="center", fontsize=8)
