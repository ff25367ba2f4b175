"""From an exact point of the reduced market to a checked certificate of the user's market."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from exactmarket.algebra.numbers import Exact, Number, bounds, is_zero, public, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational, simplest
from exactmarket.certificate.checker import check
from exactmarket.certificate.claim import Certificate, Witness
from exactmarket.certificate.writer import document
from exactmarket.market.demand import extremes
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick


def certify(
    reduced: Reduced,
    prices: Sequence[Exact],
    shares: Sequence[Mapping[int, Exact]],
    *,
    cheapest: bool = True,
    idle: Sequence[Exact] = (),
) -> Certificate:
    """Add witnesses, write the certificate, and return what the checker reads back from it.

    `shares[i]` maps items to type i's share of one unit; that for spare seats may be left out.
    Unavailable items cost 0, or what the list `idle` of all the market's items says. Without
    `cheapest` the certificate is a weak one. Raises Rejected if this is no equilibrium.
    """
    tick("writing the certificate")
    market, items = reduced.market, reduced.items
    held = [{j: x for j, x in row.items() if not is_zero(x)} for row in shares]
    enclosures = [bounds(price) for price in prices]
    duals = [
        witness(regrets, prices, enclosures, list(row))
        if cheapest or any(regrets[j] for j in row)
        else (ONE, ZERO)
        for regrets, row in zip(reduced.regrets, held, strict=False)
    ]

    def spread(numbers: Mapping[int, Exact], rest: Sequence[Exact] = ()) -> tuple[Number, ...]:
        row = list(map(public, rest)) or [Fraction(0)] * len(market.items)
        for j, number in numbers.items():
            row[items[j]] = public(number)
        return tuple(row)

    allocation, utilities, witnesses = [], [], []
    for i, kind in enumerate(reduced.type_of):
        hers = {j: x * market.demands[i] for j, x in held[kind].items()}
        allocation.append(spread(hers))
        utilities.append(public(total(x * market.values[i][items[j]] for j, x in hers.items())))
        lam, t = duals[kind]
        witnesses.append(Witness(public(lam / reduced.ranges[i]), public(t)))
    listed = spread(dict(enumerate(prices)), idle)
    parts = tuple(allocation), tuple(utilities), tuple(witnesses)
    written = document(Certificate(market, listed, *parts, cheapest))
    tick("checking the certificate")
    return check(written, cheapest=cheapest)


def witness(
    regrets: Sequence[Rational],
    prices: Sequence[Exact],
    enclosures: Sequence[tuple[Rational, Rational]],
    held: Sequence[int],
) -> tuple[Exact, Exact]:
    """The λ and t of a type that holds these items: valid ones, if any exist."""
    best, worst = extremes(regrets, held)
    level = regrets[best]

    def slope(j: int) -> Exact:
        return (prices[best] - prices[j]) / (regrets[j] - level)

    if regrets[worst] != level:
        lam = slope(worst)
    else:
        # Worse items bound λ from below and better ones from above; a short rational usually fits.
        price = enclosures[best][1]
        others = [(w, low) for w, (low, _) in zip(regrets, enclosures, strict=True) if w != level]
        limits = [(w > level, (price - low) / (w - level)) for w, low in others]
        least = max([ZERO, *(limit for worse, limit in limits if worse)])
        most = min((limit for worse, limit in limits if not worse), default=least + 1)
        if least < most:
            lam = simplest(least or min(most, ONE) / 2, most)
        else:
            lam = min(slope(j) for j, w in enumerate(regrets) if w < level)
    return lam, prices[best] + lam * level
