"""The allocation as a heat map, under a bar for each item's price."""

from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from exactmarket.certificate.claim import Certificate
from exactmarket.report.markup import Html, tag
from exactmarket.report.page.canvas import BLUE, INK, ORANGE, figure, image, mark, rough, short
from exactmarket.report.tables import held, row_name

_MOST_NAMED, _MOST_WRITTEN, _MOST_PIXELS = 60, 12, 2000


def heatmap(certificate: Certificate) -> Html:
    market = certificate.market
    prices = [rough(price) for price in certificate.prices]
    columns = list(market.available)
    rows = list(range(len(market.agents)))
    parts = [
        {j: float(rough(x) / mpq(demand)) for j, x in held(row).items()}
        for row, demand in zip(certificate.allocation, market.demands, strict=True)
    ]
    caption = "Prices, and below them each agent's shares."
    if len(columns) > _MOST_WRITTEN:
        columns.sort(key=lambda j: -prices[j])
        caption += " The dearest items are on the left."
    if len(rows) > _MOST_NAMED:
        place = {j: k for k, j in enumerate(columns)}
        rows.sort(key=lambda i: [place[j] for j in sorted(parts[i], key=lambda j: -parts[i][j])])
        caption += " Each thin line is one row of the market, sorted by its largest share."
    width, height = min(9.3, 1.1 + 0.68 * len(columns)), min(6.4, 0.6 + 0.27 * len(rows))
    with figure(width, height + 1.3) as drawn:
        layout = {"height_ratios": [1.3, height], "width_ratios": [width, 0.14]}
        spacing = {"hspace": 0.24 / (height + 1.3), "wspace": 0.3 / width}
        spacing |= {"left": 0, "right": 1, "bottom": 0, "top": 1}
        grid = drawn.add_gridspec(2, 2, **layout, **spacing)
        bars, cells = drawn.add_subplot(grid[0, 0]), drawn.add_subplot(grid[1, 0])
        _bars(bars, certificate, [prices[j] for j in columns], columns)
        shades = _cells(cells, [[parts[i].get(j, 0.0) for j in columns] for i in rows])
        _label(cells, certificate, rows, columns, parts)
        key = drawn.colorbar(shades, drawn.add_subplot(grid[1, 1]), ticks=[0, 0.1, 0.5, 1])
        key.set_label("Part of demand" if set(market.demands) != {1} else "Probability")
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
    if len(budgets) == 1:
        level = float(min(budgets) / top)
        axes.axhline(level, color=ORANGE, linestyle="--", linewidth=1)
        axes.text(len(tall) - 0.5, level, "  budget", color=ORANGE, va="center")
    axes.set(xlim=(-0.5, len(tall) - 0.5), ylim=(0, 1.25), xticks=[], ylabel="Price")


def _cells(axes: Any, matrix: list[list[float]]) -> Any:
    from matplotlib.colors import LinearSegmentedColormap, PowerNorm

    colours = LinearSegmentedColormap.from_list("shares", ["#f6f8fb", "#7fb0e0", BLUE, "#12335c"])
    fine = max(len(matrix), len(matrix[0])) > _MOST_PIXELS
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
    axes.tick_params(length=0, labelsize=9 if len(rows) <= 40 >= len(columns) else 7)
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
    if len(columns) <= _MOST_WRITTEN and len(rows) <= 40:
        for i in rows:
            for j, part in parts[i].items():
                share, colour = mark(certificate.allocation[i][j]), "white" if part > 0.22 else INK
                axes.text(columns.index(j), i, share, color=colour, ha="center", va="center")
