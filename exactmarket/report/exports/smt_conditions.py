"""The conditions of an equilibrium as SMT-LIB assertions, after docs/specifications/certificate.md.

Each claim about an agent says that some bundle has the least cost among her allowed bundles. That
is a linear program, so the claim is stated by its dual: a level t, and a multiplier μ for each own
limit. With forcing there is also a weight κ on the forcing charges Y.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

from exactmarket.certificate.terms import Valuation
from exactmarket.errors import InputError
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Forcing, Menu, menus
from exactmarket.market.model import Market
from exactmarket.market.rows import MOST_WRITTEN_OUT
from exactmarket.report.exports.smt_terms import NOUGHT, all_of, any_of, constant, plus, times
from exactmarket.runtime.deadline import tick

ShareSymbols: TypeAlias = Mapping[
    int, str
]  # a bundle: the symbol of each share that may be other than 0
CostTerms: TypeAlias = Mapping[int, str]  # a term for each item

_LEAST_PRICE = "least_price"
_UNLISTED = -1  # in place of an item


class Assertions:
    """The assertions for a market, in which agent i may hold only the items `held[i]`."""

    def __init__(
        self,
        market: Market,
        held: Sequence[Sequence[int]],
        forcing: Forcing | None,
        cheapest: bool = True,
    ) -> None:
        self.market, self.forcing, self.cheapest = market, forcing, cheapest
        self.menus = menus(market, forcing)
        self.shares = [{j: f"s_{i}_{j}" for j in items} for i, items in enumerate(held)]
        self.is_vast = market.cells > MOST_WRITTEN_OUT

    def lines(self) -> Iterator[str]:
        market = self.market
        yield from (f"(assert {condition})" for condition in self._clearing())
        if self.is_vast:
            yield f"(declare-const {_LEAST_PRICE} Real)"
            yield from (f"(assert (<= {_LEAST_PRICE} p_{j}))" for j in market.available)
        first_with: dict[Menu, int] = {}
        pairs = 0
        for i, menu in enumerate(self.menus):
            tick()
            values = Valuation(market, i)
            totals = self._totals(i, values)
            pairs += len(totals)
            require_few(pairs)
            helpers: list[str] = []  # further unknowns, for which the solver must find values
            conditions = list(self._choice(i, values, totals, helpers))
            if not market.is_plain:
                first = first_with.setdefault(menu, i)
                if first == i:
                    conditions += self._allowance(i, helpers)
                else:  # the same rules give the same allowance
                    conditions.append(f"(= a_{i} a_{first})")
            yield f"; agent {i}"
            yield from (f"(declare-const {symbol} Real)" for symbol in helpers)
            yield from (f"(assert {condition})" for condition in conditions)

    def _clearing(self) -> Iterator[str]:
        """Capacities and shared limits hold, and only those that are met have a price."""
        market, forcing = self.market, self.forcing
        of_item: list[list[str]] = [[] for _ in market.items]
        of_limit: dict[Bound, list[str]] = {bound: [] for bound in market.bounds if not bound.each}
        for shares, menu, count in zip(self.shares, self.menus, market.counts, strict=True):
            for j, share in shares.items():
                of_item[j].append(times(count, share))
                for bound in menu.shared[j]:
                    of_limit[bound].append(times(count, share))
        for j, parts in enumerate(of_item):
            sold, seats = plus(parts), constant(market.capacities[j])
            for price in [f"p_{j}", *([constant(forcing.prices[j])] if forcing else [])]:
                yield f"(and (>= {price} 0.0) (<= {sold} {seats}))"
                yield f"(or (= {price} 0.0) (= {sold} {seats}))"
        for bound, parts in of_limit.items():
            used, k = plus(parts), bound.index
            prices = [f"q_{k}", *([constant(forcing.limit_prices[k])] if forcing else [])]
            for relation, end in (("<=", bound.most), (">=", bound.least)):
                is_met = [] if end is None else [f"(= {used} {constant(end)})"]
                if end is not None:
                    yield f"({relation} {used} {constant(end)})"
                yield from (any_of([f"({relation} {price} 0.0)", *is_met]) for price in prices)

    def _totals(self, i: int, values: Valuation) -> CostTerms:
        """P_ij + λ·w_ij, for each item that needs a condition."""
        menu, weight = self.menus[i], f"lam_{i}"
        items, others = menu.items, {}
        unlisted = values.unlisted
        # One condition at the least price covers all the items that share her lowest value.
        is_lowest = unlisted is not None and all(v > unlisted for v in values.listed.values())
        if unlisted is not None and is_lowest and self.is_vast and self.market.is_plain:
            items = tuple(j for j in values.listed if self.market.capacities[j])
            others = {_UNLISTED: f"(+ {_LEAST_PRICE} {times(values.best - unlisted, weight)})"}
        return others | {
            j: f"(+ {_charge(menu, j)} {times(values.regret(j), weight)})"
            for j in sorted({*items, *self.shares[i]})
        }

    def _choice(
        self, i: int, values: Valuation, totals: CostTerms, helpers: list[str]
    ) -> Iterator[str]:
        """She holds a best bundle on offer within her means, and a cheapest such."""
        market, menu, shares = self.market, self.menus[i], self.shares[i]
        yield from _allowed(menu, shares)
        yield from (f"(= {shares[j]} 0.0)" for j in shares if values.is_barred(j))
        yield f"(= {plus(times(values.value(j), share) for j, share in shares.items())} u_{i})"
        if menu.forced is not None:
            charges = {j: constant(menu.forced[j]) for j in menu.items}
            helpers += _dual_symbols(menu, f"forced_{i}", with_kappa=False)
            yield from _least_cost(menu, shares, charges, f"forced_{i}", with_kappa=False)

        if menu.capped or menu.own or menu.forced is not None:
            regrets = {j: constant(values.regret(j)) for j in menu.items}
            helpers += _dual_symbols(menu, f"dream_{i}")
            satiated = all_of(_least_cost(menu, shares, regrets, f"dream_{i}"))
        else:
            satiated = f"(= u_{i} {constant(values.best * market.demands[i])})"
        yield f"(> lam_{i} 0.0)"
        excuse = None if self.cheapest else satiated
        yield from _least_cost(menu, shares, totals, str(i), excuse=excuse)

        spent = _cost(shares, lambda j: _charge(menu, j))
        money = constant(market.budgets[i])
        money = money if market.is_plain else f"(+ {money} a_{i})"
        yield f"(<= {spent} {money})"
        yield f"(or {satiated} (= {spent} {money}))"

    def _allowance(self, i: int, helpers: list[str]) -> Iterator[str]:
        """a_i is the cost of a bundle b that is on offer, and cheapest among those."""
        menu = self.menus[i]
        bundle = {j: f"b_{i}_{j}" for j in menu.items}
        charges = {j: _charge(menu, j) for j in menu.items}
        helpers += [*bundle.values(), *_dual_symbols(menu, f"cheap_{i}")]
        yield from _allowed(menu, bundle)
        if (forced := menu.forced) is not None:
            both = (
                _cost(shares, lambda j: constant(forced[j])) for shares in (bundle, self.shares[i])
            )
            yield f"(= {' '.join(both)})"
        yield from _least_cost(menu, bundle, charges, f"cheap_{i}")
        yield f"(= a_{i} {_cost(bundle, charges.__getitem__)})"


def require_few(pairs: int) -> None:
    if pairs > MOST_WRITTEN_OUT:
        raise InputError(
            f"SMT-LIB would need conditions on more than {MOST_WRITTEN_OUT:,} pairs of an agent "
            "and an item here, which no solver could take; `verify` checks a certificate"
        )


def witness_symbols(menu: Menu, i: int) -> list[str]:
    """t, then κ where there is forcing, then μ for each of her own limits."""
    return _dual_symbols(menu, str(i))


def _dual_symbols(menu: Menu, name: str, with_kappa: bool = True) -> list[str]:
    kappa = [f"kappa_{name}"] if with_kappa and menu.forced is not None else []
    return [f"t_{name}", *kappa, *(f"mu_{name}_{bound.index}" for bound in menu.own)]


def _charge(menu: Menu, j: int) -> str:
    return plus([f"p_{j}", *(f"q_{bound.index}" for bound in menu.shared[j])])


def _cost(shares: ShareSymbols, price: Callable[[int], str]) -> str:
    return plus(f"(* {price(j)} {share})" for j, share in shares.items())


def _within(bound: Bound, shares: ShareSymbols) -> str:
    return plus(share for j, share in shares.items() if j in bound.items)


def _allowed(menu: Menu, shares: ShareSymbols) -> Iterator[str]:
    for j, share in shares.items():
        yield f"(<= 0.0 {share} 1.0)" if j in menu.capped else f"(>= {share} 0.0)"
    yield f"(= {plus(shares.values())} {constant(menu.units)})"
    for bound in menu.own:
        yield f"(<= {_within(bound, shares)} {constant(bound.most or 0)})"


def _least_cost(
    menu: Menu,
    shares: ShareSymbols,
    costs: CostTerms,
    name: str,
    *,
    with_kappa: bool = True,
    excuse: str | None = None,
) -> Iterator[str]:
    """No allowed bundle costs less; `with_kappa`, none that has the same forcing charge.

    With its multipliers, an item costs at least t if she could take more of it, and at most t if
    she holds some. Where `excuse` holds, the second is not asked.
    """
    level = f"t_{name}"
    for j, cost in costs.items():
        terms = [cost, *(f"mu_{name}_{bound.index}" for bound in menu.own_of.get(j, ()))]
        if with_kappa and menu.forced is not None:
            terms.append(times(menu.forced[j], f"kappa_{name}"))
        share = shares.get(j, NOUGHT)
        is_capped = j in shares and j in menu.capped
        yield any_of([*[f"(= {share} 1.0)"] * is_capped, f"(>= {plus(terms)} {level})"])
        if j in shares:
            is_low = f"({'<=' if is_capped else '='} {plus(terms)} {level})"
            yield any_of([*([excuse] if excuse else []), f"(= {share} 0.0)", is_low])
    for bound in menu.own:
        mu, is_full = (
            f"mu_{name}_{bound.index}",
            f"(= {_within(bound, shares)} {constant(bound.most or 0)})",
        )
        yield f"(and (>= {mu} 0.0) (or (= {mu} 0.0) {is_full}))"
