"""Compare a piece with `enumerate` at one value, through the public SymPy formulas alone."""

from fractions import Fraction

import sympy

from exactmarket import enumerate_equilibria
from exactmarket.algebra.numbers import between
from exactmarket.market.reduction import reduce
from exactmarket.solvers.complete.listing import quicker_method

DIGITS = 40  # to which irrational numbers are compared


def values_in(piece, rng, count=1):
    """The piece's value if it is rational; or random ones in it, and one very near each end."""
    if piece.is_point:
        return [piece.low] if isinstance(piece.low, Fraction) else []
    inside = piece.sample
    values = []
    for end in (piece.low, piece.high):
        near = end + (inside - end) / 10**6
        values.append(between(*sorted([end, near])))
    low, high = values
    values += [low + (high - low) * rng.randint(1, 996) / 997 for _ in range(count)]
    return [Fraction(int(x.numerator), int(x.denominator)) for x in values]


def near(first, second):
    gap = sympy.N(first, DIGITS + 10) - sympy.N(second, DIGITS + 10)
    return gap.is_finite and abs(gap) < 10**-DIGITS


def holds(condition, point):
    gap = sympy.N((condition.lhs - condition.rhs).xreplace(point), DIGITS + 10)
    return sympy.Rel(0 if abs(gap) < 10**-DIGITS else gap, 0, condition.rel_op)


def lies_on(branch, certificate, at):
    """Whether the branch has the certificate's prices and utilities, at these values."""
    items = certificate.market.items
    prices = [sympy.N(sympy.sympify(p), DIGITS + 20) for p in certificate.prices]
    point = at | {sympy.Symbol(f"price({item})"): p for item, p in zip(items, prices, strict=True)}
    numbers = [*prices, *map(sympy.sympify, certificate.utilities)]
    formulas = [*branch.prices, *branch.utilities]
    return all(holds(c, point) for c in branch.conditions) and all(
        near(f.xreplace(point), x) for f, x in zip(formulas, numbers, strict=True)
    )


def disagreement(found, value):
    """What differs at this value, or None. The method is not the one that `vary` itself runs."""
    (name,) = found.family.names
    market = found.family.at({name: value})
    all_prices = found.scope == "all prices"
    (other,) = {"fixed-agents", "fixed-goods"} - {quicker_method(reduce(market))}
    listed = enumerate_equilibria(market, method=other, all_prices=all_prices)
    branches, at = found.at(value).equilibria, {sympy.Symbol(name): sympy.Rational(value)}
    ours = {(branch.optimum_items, branch.isolated) for branch in branches}
    if ours != {(pattern.optimum_items, pattern.isolated) for pattern in listed}:
        return f"other patterns at {value}"
    for pattern in listed:
        its = [branch for branch in branches if branch.optimum_items == pattern.optimum_items]
        on = [[lies_on(branch, c, at) for branch in its] for c in pattern.certificates]
        if not all(map(any, on)) or (pattern.isolated and not all(map(any, zip(*on, strict=True)))):
            return f"other prices or utilities at {value}"
    return None
