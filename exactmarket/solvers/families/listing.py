"""Find what holds on each stretch of the parameter, and join the stretches into pieces."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from exactmarket.algebra.cells.parametric import slices
from exactmarket.algebra.cells.stretches import Stretch
from exactmarket.algebra.numbers import Algebraic, Exact, public
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.scope import ALL_PRICES, LEAST_PRICE_ZERO
from exactmarket.errors import InputError, Undecided
from exactmarket.market.demand import optimum_items
from exactmarket.market.family import Family
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.option_names import option
from exactmarket.solvers.complete.listing import Enumeration, all_equilibria
from exactmarket.solvers.complete.patterns.decide import Proposal
from exactmarket.solvers.families.branches import Curve, Found, Kind, Region, are_same
from exactmarket.solvers.families.formulas import Constant, Formula, Surd
from exactmarket.solvers.families.proposals import proposals
from exactmarket.solvers.families.results import Branch, Piece, Variation
from exactmarket.solvers.families.segments import Segment, segments

MAX_ITEMS, MAX_ROWS = 8, 30


@dataclass(frozen=True)
class _Content:
    """All the equilibria throughout a stretch."""

    stretch: Stretch
    items: tuple[int, ...]  # the family's item in each column
    curves: Mapping[Kind, Sequence[Curve]]  # the patterns with finitely many price vectors
    regions: Mapping[Kind, Sequence[Region]]  # the others


def all_pieces(family: Family, all_prices: bool) -> Variation:
    """Every piece; or if the search is cut short, those from the lower end on that were decided."""
    _require_covered(family)
    search = _Search(family, all_prices)
    contents: list[_Content] = []
    pieces: list[Piece] = []
    shortfall = None
    try:
        for content in search.contents():
            contents.append(content)
            if len(contents) >= 3 and (joined := _joined(*contents[-3:])):
                contents[-3:] = [joined]
            # Only the last interval and the point after it can still be joined to others.
            while len(contents) - len(pieces) > 2:
                pieces.append(search.piece(contents[len(pieces)]))
        pieces += map(search.piece, contents[len(pieces) :])
    except Undecided as reason:
        shortfall = str(reason)
    scope = ALL_PRICES if all_prices else LEAST_PRICE_ZERO
    return Variation(family, shortfall is None, tuple(pieces), scope, shortfall)


def _require_covered(family: Family) -> None:
    market = family.sample
    if len(family.parameters) > 1:
        raise InputError(
            f"vary takes one parameter, and this family has {', '.join(family.names)}; "
            f"fix the others with {option('at')}"
        )
    market.require_plain("vary")
    market.require_seats()
    if len(market.available) > MAX_ITEMS or len(market.agents) > MAX_ROWS:
        raise InputError(
            f"vary takes {MAX_ROWS} rows and {MAX_ITEMS} items, which are the size caps; this "
            f"family has {len(market.agents)} and {len(market.available)}"
        )


class _Search:
    def __init__(self, family: Family, all_prices: bool) -> None:
        self.family, self.all_prices = family, all_prices
        self.listed_at = cache(self._listed_at)

    def _listed_at(self, value: Exact) -> Enumeration:
        market = self.family.at({self.family.names[0]: public(value)})
        listed = all_equilibria(market, "auto", self.all_prices, prove=False, workers=None)
        if not listed.complete:
            raise Undecided(listed.shortfall)
        return listed

    def contents(self) -> Iterator[_Content]:
        """From the lower end up: points and open intervals by turns."""
        every = segments(self.family)
        for number, segment in enumerate(every, 1):
            found: list[Found] = []
            for count, proposal in enumerate(self._proposals(segment), 1):
                tick(f"segment {number} of {len(every)}: pattern {count}")
                conditions, shares = segment.conditions(proposal)
                for its in slices(conditions, len(segment.items), shares, segment.stretch):
                    found.append(Found(self.family, segment, proposal, its))
            stretches = [part.slice.stretch for part in found]
            for stretch in segment.stretch.divided(x for s in stretches for x in (s.low, s.high)):
                yield _content(segment, stretch, found)

    def _proposals(self, segment: Segment) -> Iterator[Proposal]:
        """At a single value, `enumerate` is quicker: it has a certificate for each proposal."""
        if not segment.stretch.is_point:
            yield from proposals(segment, self.all_prices)
            return
        seen: dict[Proposal, None] = {}
        for pattern in self.listed_at(segment.stretch.low):
            for certificate in pattern.certificates:
                p = [certificate.prices[j] for j in segment.items]
                chosen = (
                    optimum_items([v[()] for v in buyer.values], p, buyer.budget[()])
                    for buyer in segment.buyers
                )
                first_free = next((j for j, price in enumerate(p) if not price), None)
                seen[Proposal(tuple(chosen), first_free)] = None
        yield from seen

    def piece(self, content: _Content) -> Piece:
        """With the certificates of a rational value, which must bear out the formulas."""
        stretch, items = content.stretch, content.items
        certificates = {}
        if not isinstance(stretch.sample, Algebraic):
            listed = self.listed_at(stretch.sample)
            _require_agreement(content, listed)
            certificates = {found.optimum_items: found.certificates for found in listed}
        branches = []
        for kind in sorted([*content.curves, *content.regions]):
            its = certificates.get(kind.pattern, ())
            for curve in content.curves.get(kind, ()):
                on_it = (c for c in its if _passes(curve, content, c))
                prices, utilities = (
                    _defined(fs, stretch) for fs in (curve.prices, curve.utilities)
                )
                shape = Curve(prices, utilities)
                branches.append(Branch(kind.pattern, next(on_it, None), self.family, items, shape))
            for region in dict.fromkeys(
                r.shortened(stretch) for r in content.regions.get(kind, ())
            ):
                branches.append(
                    Branch(kind.pattern, next(iter(its), None), self.family, items, region)
                )
        low, high, sample = map(public, (stretch.low, stretch.high, stretch.sample))
        return Piece(low, high, sample, tuple(branches))


def _content(segment: Segment, stretch: Stretch, found: Sequence[Found]) -> _Content:
    by_kind: dict[Kind, list[Found]] = {}
    for part in found:
        tick()
        if stretch.sample in part.slice.stretch and (
            stretch.is_point or not part.slice.stretch.is_point
        ):
            there = replace(part, slice=part.slice.at(stretch)) if stretch.is_point else part
            by_kind.setdefault(part.kind, []).append(there)
    if not by_kind:
        raise AssertionError("every market has an equilibrium, yet a stretch holds none")
    curves, regions = {}, {}
    for kind, parts in by_kind.items():
        if any(part.slice.points is None for part in parts):
            regions[kind] = list(dict.fromkeys(part.region(stretch) for part in parts))
        else:
            curves[kind] = list(dict.fromkeys(curve for part in parts for curve in part.curves))
    return _Content(stretch, segment.items, curves, regions)


def _joined(left: _Content, point: _Content, right: _Content) -> _Content | None:
    """Two intervals and the point between them, if the same formulas hold on all three."""
    three = left, point, right
    kinds = {(frozenset(part.curves), frozenset(part.regions)) for part in three}
    if not point.stretch.is_point or len(kinds) > 1:
        return None
    for kind, curves in left.curves.items():
        numbers = [[_number(price) for price in curve.prices] for curve in point.curves[kind]]
        if set(curves) != set(right.curves[kind]) or not _are_on(
            curves, point.stretch.low, numbers
        ):
            return None
    regions = {}
    for kind in left.regions:
        for candidate in _descriptions(kind, left, right):
            if all(are_same(candidate, part.regions[kind], part.stretch) for part in three):
                regions[kind] = candidate
                break
        else:
            return None
    return replace(left, stretch=Stretch(left.stretch.low, right.stretch.high), regions=regions)


def _descriptions(kind: Kind, *sides: _Content) -> Iterator[Sequence[Region]]:
    """Ways to state a continuum on one side of a point, which may hold on the other side too."""
    yield from (side.regions[kind] for side in sides)
    for side in sides:
        yield [region.shortened(side.stretch) for region in side.regions[kind]]


def _number(formula: Formula) -> Exact:
    assert isinstance(formula, Constant)
    return formula.number


def _are_on(curves: Sequence[Curve], parameter: Exact, points: Sequence[Sequence[Exact]]) -> bool:
    """Whether the curves give just these price vectors, at this value of the parameter."""
    passes = [[curve.passes(parameter, prices) for prices in points] for curve in curves]
    return all(map(any, passes)) and all(map(any, zip(*passes, strict=True)))


def _passes(curve: Curve, content: _Content, certificate: Certificate) -> bool:
    return curve.passes(content.stretch.sample, [certificate.prices[j] for j in content.items])


def _require_agreement(content: _Content, listed: Enumeration) -> None:
    curves = {kind.pattern: its for kind, its in content.curves.items()}
    ours = {(p, True) for p in curves} | {(kind.pattern, False) for kind in content.regions}
    agrees = ours == {(found.optimum_items, found.isolated) for found in listed}
    for found in listed if agrees else ():
        if found.isolated:
            points = [[c.prices[j] for j in content.items] for c in found.certificates]
            agrees &= _are_on(curves[found.optimum_items], content.stretch.sample, points)
    if not agrees:
        raise AssertionError("the formulas of a piece differ from the list of one of its markets")


def _defined(formulas: Sequence[Formula], stretch: Stretch) -> tuple[Formula, ...]:
    return tuple(f.defined_on(stretch) if isinstance(f, Surd) else f for f in formulas)
