"""Draw the pictures of docs/tutorials/walk-through.md from real runs of the paper's algorithms.

Run from the project's root: python -m benchmarks.printed_pictures
"""

import argparse
from collections import Counter
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from exactmarket import catalog, paper
from exactmarket.paper.section_2_model import paper_market

FIRST, SECOND, FOUND = "#555555", "#0072b2", "#d55e00"  # layer 1, layer 2, equilibria
MOST_PRICE = 3.4


def utility_cells():
    """Section 3: each cell of layer 1 at its witness point, with the cells of layer 2 over it."""
    market = catalog.load("several")
    first, *later = paper.printed_layers(market, "printed-agents")
    cells_over = Counter()
    for layer in later:
        if layer.number == 2:
            cells_over[layer.over] += len(layer.cells)
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    ours, theirs = (sorted(set(map(float, row))) for row in market.values)
    axes.vlines(ours, theirs[0], theirs[-1], color=FIRST, label="layer 1: $u_i = v_{ij}$")
    axes.hlines(theirs, ours[0], ours[-1], color=FIRST)
    for cell in first.cells:
        box = {"boxstyle": "circle", "facecolor": "white", "edgecolor": SECOND}
        x, y = map(float, cell.witness)
        axes.text(x, y, str(cells_over[cell]), color=SECOND, ha="center", va="center", bbox=box)
    axes.plot([], [], "o", mfc="white", mec=SECOND, ms=11, label="cells of layer 2 over a cell")
    found = [layer.cells[0].witness[:2] for layer in later if layer.number == 3 and layer.cells]
    mark_equilibria(axes, found, size=1100)
    axes.set(xlabel="utility of A1", ylabel="utility of A2", xlim=(-0.1, 1.1), ylim=(-0.2, 2.2))
    axes.set(xticks=[0, 1 / 3, 1 / 2, 1], xticklabels=["0", "1/3", "1/2", "1"], yticks=[0, 1, 2])
    return finished(figure, axes)


def price_cells():
    """Appendix A: the cells on which the third item is free."""
    market = catalog.load("rsd-cardinal")
    agents = paper_market(market).agents
    first, *later = paper.printed_layers(market, "printed-goods")
    figure = Figure(figsize=(6.4, 5.6), layout="constrained")
    axes = figure.subplots()
    ticks = np.linspace(-0.01, MOST_PRICE, 500)
    grid = [*np.meshgrid(ticks, ticks), np.zeros((len(ticks), len(ticks)))]

    def heights(poly):
        terms = [float(c) * np.prod([grid[v] for v in m], axis=0) for m, c in poly.terms.items()]
        return sum(terms, 0 * grid[0])

    def draw_zeros(poly, colour, inside=True, name=None):
        shown = np.ma.masked_where(~np.broadcast_to(inside, grid[0].shape), heights(poly))
        if shown.count() and shown.min() < 0 < shown.max():
            line = axes.contour(grid[0], grid[1], shown, levels=[0], colors=colour, linewidths=1.5)
            x, y = line.get_paths()[0].vertices.max(axis=0)
            if name and x == MOST_PRICE:
                axes.annotate(name, (x, y), (4, -3), textcoords="offset points", color=colour)

    for polynomial in first.polynomials:
        draw_zeros(polynomial.poly, FIRST)
    found = []
    for layer in later:
        if layer.over.witness[2] != 0:
            continue
        if layer.number == 3:
            found += [cell.witness[:2] for cell in layer.cells]
            continue
        signed = zip(first.polynomials, layer.over.signs, strict=True)
        inside = np.all([np.sign(heights(p.poly)) == its for p, its in signed], axis=0)
        for (i, *_), polynomial in layer.comparisons.items():
            draw_zeros(polynomial.poly, SECOND, inside, name=agents[i])
    axes.plot([], [], color=FIRST, label="layer 1: the order of the prices")
    axes.plot([], [], color=SECOND, label="layer 2: an agent is indifferent")
    mark_equilibria(axes, found, size=260)
    span = (-0.1, MOST_PRICE)
    axes.set(xlabel="price of I1", ylabel="price of I2", xlim=span, ylim=span, aspect="equal")
    axes.set(xticks=range(4), yticks=range(4))
    return finished(figure, axes)


def mark_equilibria(axes, points, size):
    x, y = np.array(points, dtype=float).T
    axes.scatter(x, y, s=size, marker="*", color=FOUND, zorder=2.5)
    axes.plot([], [], "*", color=FOUND, ms=13, label="an equilibrium, from layer 3")


def finished(figure, axes):
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("docs/tutorials"))
    parser.add_argument("--format", choices=["svg", "png"], default="svg")
    args = parser.parse_args()
    matplotlib.rcParams.update({"svg.hashsalt": "cells", "svg.fonttype": "none"})
    for name, draw in (("utility-cells", utility_cells), ("price-cells", price_cells)):
        draw().savefig(args.folder / f"{name}.{args.format}", metadata={"Date": None})
