"""Section 3.1: candidate bundles, and the game of Lemma 3.6 that gives all prices from a few.

`proposals` plays that game with numbers or with rational functions. The algorithm plays it with
functions to write its polynomials, and again with the numbers of a witness point to get the prices.
"""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from exactmarket.algebra.cells.quotients import RationalFunction
from exactmarket.algebra.numbers import Exact, Number, public
from exactmarket.errors import InputError
from exactmarket.market.demand import Bundle, bundle
from exactmarket.paper.arguments import (
    NumberLike,
    Vector,
    read_first_table,
    read_first_vector,
    read_item,
    read_number,
)

Q = TypeVar("Q", Exact, RationalFunction)  # a quantity: a number, or a function of the variables


def candidate_bundles(values: Vector, utility: NumberLike) -> tuple[Bundle, ...]:
    """Section 3.1: the single items and the mixes of two that are worth a utility to an agent.

    By Lemma 3.5 none costs less than 1 in an equilibrium, unless she is satiated. Those that cost
    least are her optimum bundles.

    Parameters
    ----------
    values : vector of numbers
        Her value for each item.
    utility : number

    Returns
    -------
    tuple of Bundle
        Single items first, and then pairs, each with its worse item first.

    Raises
    ------
    InputError
        If an argument is malformed.

    Examples
    --------
    >>> for bundle in candidate_bundles([4, 2, 0], 1.5):
    ...     print(bundle.items, bundle.ratio)
    (2, 0) 5/8
    (2, 1) 1/4
    """
    v, _ = read_first_vector(values, "values")
    u = read_number(utility, "utility")
    better = [k for k, value in enumerate(v) if value > u]
    singles = [(j,) for j, value in enumerate(v) if value == u]
    pairs = [(j, k) for j, value in enumerate(v) if value < u for k in better]
    return tuple(bundle(items, v, u) for items in (*singles, *pairs))


def special_item(values: Sequence[Exact], optimum: Iterable[int]) -> int:
    """A special item for a known equilibrium: her best optimum item.

    If she has a two-item optimum bundle, this item is in one.
    """
    return max(optimum, key=values.__getitem__)


def ratio(first: Q, second: Q, level: Q) -> Q:
    """The α with α·first + (1 − α)·second = level.

    For two values and a utility it is the candidate ratio, as erratum 10 corrects it. For two
    prices and 1 it is the ratio of Lemma 3.2, which Section A.1 calls q_jk.
    """
    return (level - second) / (first - second)


def proposals(
    values: Sequence[Q],
    candidates: Sequence[tuple[int, ...]],
    utility: Q,
    special: int,
    price: Q,
    budget: Q,
) -> dict[int, Q]:
    """Lemma 3.6: one agent's proposal for each item, from the price of her special item."""
    singles = [items[0] for items in candidates if len(items) == 1]
    if special in singles:
        return dict.fromkeys(singles, price)
    offers = {special: price} | dict.fromkeys(singles, budget)

    def propose(item: int, partner: int) -> None:
        """The price at which the item's candidate bundle with its partner costs the budget."""
        if values[item] == values[partner]:
            offers[item] = offers[partner]
            return
        alpha = ratio(values[partner], values[item], utility)
        offers[item] = (budget - alpha * offers[partner]) / (1 - alpha)

    # The first round reaches the items across her utility, and the second comes back from there.
    across = [j for items in candidates if special in items for j in items if j != special]
    for item in across:
        propose(item, special)
    for item in range(len(values)):
        if item not in offers:
            propose(item, across[0] if across else special)
    return offers


def proposed_prices(
    values: Vector, utility: NumberLike, special: int, price: NumberLike, budget: NumberLike = 1
) -> tuple[Number | None, ...]:
    """Lemma 3.6: the prices at which all an agent's candidate bundles would cost her budget.

    Parameters
    ----------
    values : vector of numbers
        Her value for each item.
    utility : number
    special : int
        Her special item: one of a two-item optimum bundle. If she has no such bundle, give any
        optimum item. She then proposes its price for the items that are worth the same.
    price : number
        The price of the special item.
    budget : number, optional
        What she may spend on one unit.

    Returns
    -------
    tuple
        Her proposal for each item, or None where she makes none. It may be negative.

    Raises
    ------
    InputError
        If an argument is malformed.

    Examples
    --------
    >>> print(*proposed_prices([4, 2, 0], utility=1, special=2, price=0.5))
    5/2 3/2 1/2
    >>> print(*proposed_prices([4, 2, 0], utility=2, special=1, price=1))
    None 1 None
    """
    v: Sequence[Exact] = read_first_vector(values, "values")[0]
    u: Exact = read_number(utility, "utility")
    offers = proposals(
        values=v,
        candidates=[candidate.items for candidate in candidate_bundles(v, u)],
        utility=u,
        special=read_item(special, "special", len(v)),
        price=read_number(price, "price"),
        budget=read_number(budget, "budget"),
    )
    return tuple(public(offers[j]) if j in offers else None for j in range(len(v)))


def propagate_prices(
    values: Iterable[Vector],
    utilities: Vector,
    specials: Iterable[tuple[int, NumberLike]],
    budgets: Vector | None = None,
) -> tuple[Number, ...]:
    """Lemma 3.6: every price, from each agent's utility and the price of her special item.

    The highest proposal for an item is its price. It is 0 if no proposal is above that.

    Parameters
    ----------
    values : table of numbers
        A row of values for each agent.
    utilities : vector of numbers
        Each agent's utility for one unit.
    specials : iterable of (int, number)
        Each agent's special item and its price, as for `proposed_prices`.
    budgets : vector of numbers, optional
        What each agent may spend on one unit; 1 by default.

    Returns
    -------
    tuple of numbers
        The price of each item.

    Raises
    ------
    InputError
        If an argument is malformed.

    Examples
    --------
    >>> print(*propagate_prices([[0, 1, 0], [1, 2, 0]], ["1/3", 1], [(0, 0), (2, 0.5)]))
    1 3 1/2
    """
    rows, agents = read_first_table(values, "values")
    u = agents.read(utilities, "utilities")
    money = agents.read([1] * len(rows) if budgets is None else budgets, "budgets")
    offers = []
    for i, pair in enumerate(agents.ordered(specials, "specials")):
        if not isinstance(pair, Iterable) or len(pair) != 2:
            raise InputError(f"specials[{i}]: expected an item's index and its price")
        special = read_item(pair[0], f"specials[{i}][0]", len(rows[i]))
        price = read_number(pair[1], f"specials[{i}][1]")
        offers.append(proposed_prices(rows[i], u[i], special, price, money[i]))
    prices = []
    for column in zip(*offers, strict=True):
        prices.append(max([public(0), *(offer for offer in column if offer is not None)]))
    return tuple(prices)
