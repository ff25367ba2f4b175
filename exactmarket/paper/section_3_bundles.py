"""The opening of Section 3: bundles (Lemma 3.2) and optimum bundles (Corollary 3.3, Lemma 3.4).

A *bundle* is one unit that costs exactly the budget: a single item, or a mix of a cheaper item and
a dearer one. The paper's budget is 1; here it is a parameter.
"""

from collections.abc import Iterable

from exactmarket.algebra.numbers import Exact, Number, public
from exactmarket.errors import InputError
from exactmarket.market import demand
from exactmarket.market.demand import Bundle, Pattern
from exactmarket.paper.arguments import (
    Axis,
    MarketLike,
    NumberLike,
    Vector,
    read_first_vector,
    read_item,
    read_number,
    read_plain_market,
)


def bundling(shares: Vector, prices: Vector, budget: NumberLike = 1) -> dict[Bundle, Number]:
    """Lemma 3.2: an agent's shares, rewritten as amounts of bundles.

    The lemma assumes that she spends her whole budget. If she spends less, the cheap items that
    are left over stand alone (erratum 1).

    Parameters
    ----------
    shares : vector of numbers
        Her share of each item.
    prices : vector of numbers
        The price of each item.
    budget : number, optional
        What she may spend on one unit.

    Returns
    -------
    dict
        The amount of each `Bundle` that she holds.

    Raises
    ------
    InputError
        If an argument is malformed, or the shares cost more than the budget.

    Examples
    --------
    >>> for bundle, amount in bundling(["1/3", 0.5, "1/6"], [0, 1, 3]).items():
    ...     print(bundle.items, bundle.ratio, amount)
    (0, 2) 2/3 1/2
    (1,) 1 1/2
    """
    held, items = read_first_vector(shares, "shares")
    p, money = items.read(prices, "prices"), read_number(budget, "budget")
    left: dict[int, Exact] = {j: share for j, share in enumerate(held) if share}
    amounts = {}
    for dear in [j for j in left if p[j] > money]:
        while left[dear]:
            cheap = next((j for j in left if left[j] and p[j] < money), None)
            if cheap is None:
                raise InputError("the shares cost more than the budget")
            pair = demand.bundle((cheap, dear), p, money)
            # Take as much of the pair as uses up one of its two items.
            amounts[pair] = public(min(left[j] / part for j, part in pair.shares.items()))
            for j, part in pair.shares.items():
                left[j] -= amounts[pair] * part
    for j, share in left.items():
        if share:
            amounts[demand.bundle((j,), p, money)] = public(share)
    return amounts


def optimum_bundles(
    values: Vector, prices: Vector, budget: NumberLike = 1, items: Iterable[int] | None = None
) -> tuple[Bundle, ...]:
    """Corollary 3.3: the set B_i of an agent's best bundles.

    If she can afford a favourite, they are her cheapest favourites, which may cost less than the
    budget (errata 1 and 2).

    Parameters
    ----------
    values : vector of numbers
        Her value for each item.
    prices : vector of numbers
        The price of each item.
    budget : number, optional
        What she may spend on one unit.
    items : iterable of int, optional
        The items that are available, if not all are.

    Returns
    -------
    tuple of Bundle
        Single items first, and then pairs; none if she can afford nothing.

    Raises
    ------
    InputError
        If an argument is malformed.

    Examples
    --------
    >>> [bundle.items for bundle in optimum_bundles([4, 2, 0], [2, 1, 0])]
    [(1,), (2, 0)]
    """
    return demand.optimum_bundles(*_her_problem(values, prices, budget, items))


def optimum_items(
    values: Vector, prices: Vector, budget: NumberLike = 1, items: Iterable[int] | None = None
) -> tuple[int, ...]:
    """Lemma 3.4: the items of an agent's optimum bundles.

    They describe the bundles fully, since any cheap one and any dear one of them form one.

    Parameters
    ----------
    values, prices, budget, items
        As for `optimum_bundles`.

    Returns
    -------
    tuple of int
        The items' indices; none if she can afford nothing.

    Raises
    ------
    InputError
        If an argument is malformed.

    Examples
    --------
    >>> optimum_items([3, 2, 0], [2, 1, 0]), optimum_items([4, 2, 0], [2, 1, 0])
    ((1,), (0, 1, 2))
    """
    return demand.optimum_items(*_her_problem(values, prices, budget, items))


def pattern(market: MarketLike, prices: Vector) -> Pattern:
    """Every agent's optimum items at some prices.

    Parameters
    ----------
    market : Market, or rows of values
        For a file or a catalog name, give ``read_market(name)``.
    prices : vector of numbers
        The price of each item.

    Returns
    -------
    tuple of tuples of int
        The indices of the optimum items, for each row of the market.

    Raises
    ------
    InputError
        If an argument is malformed, or the market has limits.

    Examples
    --------
    >>> pattern([[4, 2, 0], [3, 2, 0]], [2, 1, 0])
    ((0, 1, 2), (1,))
    """
    given = read_plain_market(market)
    return demand.pattern(given, Axis.items(given).read(prices, "prices"))


def _her_problem(
    values: Vector, prices: Vector, budget: NumberLike, items: Iterable[int] | None
) -> tuple[list[Number], list[Number], Number, list[int] | None]:
    v, all_items = read_first_vector(values, "values")
    p = all_items.read(prices, "prices")
    available = None if items is None else [read_item(j, "items", len(v)) for j in items]
    return v, p, read_number(budget, "budget"), available
