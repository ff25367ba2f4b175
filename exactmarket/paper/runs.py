"""Running the paper's two algorithms: for one equilibrium, for all, or layer by layer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, fields

from exactmarket.algebra.cells.projection import projection
from exactmarket.algebra.cells.signs import RELATIONS, ZERO, Condition, as_relation
from exactmarket.algebra.numbers import Number, public
from exactmarket.algebra.polynomial import Poly
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import InputError, Rejected
from exactmarket.market.demand import Bundle, Pattern
from exactmarket.market.model import Market
from exactmarket.paper.appendix_a_2_equilibria import fixed_goods_layers
from exactmarket.paper.appendix_a_3_allocation import bundle_amounts, certified
from exactmarket.paper.arguments import MarketLike, read_plain_market
from exactmarket.paper.layers import LastLayer, Layer, LayerCell
from exactmarket.paper.section_2_model import paper_market
from exactmarket.paper.section_3_2_conditions import equilibrium_conditions
from exactmarket.paper.section_3_2_equilibria import fixed_agents_layers
from exactmarket.paper.section_3_bundles import pattern
from exactmarket.runtime.deadline import OutOfTime, tick

ALGORITHMS = {"printed-agents": fixed_agents_layers, "printed-goods": fixed_goods_layers}


def printed_layers(market: MarketLike, method: str) -> Iterator[Layer]:
    """Run one of the paper's algorithms, and look at each set of polynomials that it builds.

    Parameters
    ----------
    market : Market, or rows of values
        For a file or a catalog name, give ``read_market(name)``.
    method : {"printed-agents", "printed-goods"}
        The algorithm of Section 3, or that of Appendix A.

    Returns
    -------
    iterator of Layer
        Depth first: a layer comes before those that are built over its cells. The work is done as
        the iterator advances, so a caller may stop at any point.

    Raises
    ------
    InputError
        If the method is unknown, or the market has limits, too few seats, or a demand or budget
        other than 1. Also, at the first step, if layer 1 would have over a million cells.

    Examples
    --------
    >>> for layer in printed_layers([[1, 0], [1, 0]], "printed-goods"):
    ...     if layer.number == 3 and layer.cells:
    ...         print(layer.variables, *layer.cells[0].witness)
    ('p(I1)', 'p(I2)', 'x(I2 + I1)') 2 0 2
    """
    if method not in ALGORITHMS:
        raise InputError(f"method: {method!r} is not one of {', '.join(ALGORITHMS)}")
    return ALGORITHMS[method](paper_market(read_plain_market(market)))


@dataclass
class WorkDone:
    """The work of a run. Each counter is by the number of the layer."""

    layers: Counter[int] = field(default_factory=Counter)  # one for each cell and structure
    polynomials: Counter[int] = field(default_factory=Counter)  # the most in one layer
    variables: Counter[int] = field(default_factory=Counter)  # the most in one layer
    cells: Counter[int] = field(default_factory=Counter)
    built_over: Counter[int] = field(default_factory=Counter)  # cells that some structure fits
    _last_over: dict[int, LayerCell] = field(default_factory=dict, repr=False)

    def add(self, layer: Layer) -> None:
        number = layer.number
        self.cells[number] += len(layer.cells)
        self.layers[number] += 1
        self.polynomials[number] = max(self.polynomials[number], len(layer.polynomials))
        self.variables[number] = max(self.variables[number], len(layer.variables))
        if layer.over is not None and layer.over is not self._last_over.get(number):
            self._last_over[number] = layer.over
            self.built_over[number - 1] += 1
        tick(f"cells: {self.cells.total()}")


@dataclass(frozen=True)
class Derivation:
    """How a printed algorithm came to an equilibrium."""

    method: str
    layer: LastLayer
    cell: LayerCell  # of that layer; `layer.over` leads to the cells around it
    prices: tuple[Number, ...]
    amounts: tuple[dict[Bundle, Number], ...]  # the solution of the closing linear program
    tally: WorkDone  # of the whole run


@dataclass(frozen=True, eq=False, repr=False)
class DerivedCertificate(Certificate):
    """A certificate that remembers its derivation. It equals the same certificate without one."""

    derivation: Derivation = field(kw_only=True)

    def plain(self) -> Certificate:
        return Certificate(**{its.name: getattr(self, its.name) for its in fields(Certificate)})

    def __eq__(self, other: object) -> bool:
        return self.plain() == other

    def __hash__(self) -> int:
        return hash(self.plain())


def _answer(method: str, layer: LastLayer, cell: LayerCell, tally: WorkDone) -> DerivedCertificate:
    """The witness point's prices, with the allocation of the closing linear program."""
    market = layer.market
    prices = layer.prices_at(cell.witness)
    amounts = bundle_amounts(market, prices)
    try:
        checked = certified(market, prices, amounts)
    except Rejected as failure:  # a fault of ours, which must not read as a proved no
        raise AssertionError(f"the checker rejects a cell's witness point: {failure}") from None
    if not equilibrium_conditions(market.given, checked.prices, checked.allocation):
        raise AssertionError("a certified equilibrium does not meet Lemma 3.9")
    if pattern(market.given, checked.prices) != market.pattern_as_given(layer.optimum_items):
        raise AssertionError("an equilibrium does not have the optimum items of its cell")
    return DerivedCertificate(
        **{its.name: getattr(checked, its.name) for its in fields(Certificate)},
        derivation=Derivation(method, layer, cell, prices, tuple(amounts), tally),
    )


def _layers_with_equilibria(layers: Iterator[Layer], tally: WorkDone) -> Iterator[LastLayer]:
    for layer in layers:
        tally.add(layer)
        if isinstance(layer, LastLayer) and layer.cells:
            yield layer
    if not tally.cells[3]:
        raise AssertionError("every market has an equilibrium, yet no cell held one")


def first_equilibrium(market: Market, method: str) -> DerivedCertificate:
    """Theorems 3.1 and A.1: the equilibrium at the witness point of the first cell that has one."""
    tally = WorkDone()
    layer = next(_layers_with_equilibria(printed_layers(market, method), tally))
    return _answer(method, layer, layer.cells[0], tally)


@dataclass
class PatternPrices:
    """The equilibrium prices of one pattern: those of the certificates and of the regions.

    A region is infinite. Its variable j is the price of the given market's item j.
    """

    certificates: list[DerivedCertificate] = field(default_factory=list)
    regions: list[tuple[tuple[Poly, str], ...]] = field(default_factory=list)


@dataclass(frozen=True)
class PrintedList:
    """The equilibria with least price 0, by pattern. Only if `complete` is there no other."""

    patterns: dict[Pattern, PatternPrices]
    complete: bool
    tally: WorkDone


def all_equilibria(market: Market, method: str) -> PrintedList:
    """Visit every cell. At the time limit, give what has been found."""
    patterns: dict[Pattern, PatternPrices] = {}
    tally = WorkDone()
    try:
        for layer in _layers_with_equilibria(printed_layers(market, method), tally):
            its_pattern = layer.market.pattern_as_given(layer.optimum_items)
            found = patterns.get(its_pattern, PatternPrices())
            cells, regions = _equilibrium_prices(layer)
            if not cells and not found.certificates:
                cells = [layer.cells[0]]
            for cell in cells:
                prices = layer.prices_at(cell.witness)
                if all(prices != known.derivation.prices for known in found.certificates):
                    found.certificates.append(_answer(method, layer, cell, tally))
            found.regions += [region for region in regions if region not in found.regions]
            patterns[its_pattern] = found
    except OutOfTime:
        return PrintedList(patterns, False, tally)
    return PrintedList(patterns, True, tally)


def _equilibrium_prices(
    layer: LastLayer,
) -> tuple[list[LayerCell], list[tuple[tuple[Poly, str], ...]]]:
    """All the equilibrium prices of a layer: a cell for each single price vector, and regions.

    The paper stops at one point of a cell. To say what else is there, each price becomes a
    variable, and the engine removes all the others.
    """
    size, columns = len(layer.variables), layer.market.given.available
    conditions: list[Condition] = [(poly, RELATIONS[relation]) for poly, relation in layer.region()]
    for formula in layer.price_formulas:
        price = Poly.variable(size + formula.item)
        conditions.append((price * formula.below - formula.above, ZERO))
    found = projection(conditions, size + len(columns), hidden=range(size))
    cells = [layer.cell_at(tuple(map(public, point[:size]))) for point in found.points]
    renamed = {size + j: Poly.variable(column) for j, column in enumerate(columns)}
    regions = []
    for region in found.regions:
        regions.append(
            tuple(as_relation(poly.substitute(renamed), signs) for poly, signs in region)
        )
    return cells, regions
