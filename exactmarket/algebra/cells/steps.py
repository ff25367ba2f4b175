"""Problem: replace a set of sign conditions by simpler sets, without any new numbers.

Each step returns `Part`s. The parts are disjoint and make up the whole set, so no solution is lost
or repeated. A part may have fewer variables, and then says how to get the others back.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from flint import fmpq_mpoly

from exactmarket.algebra.cells.signs import (
    CACHED,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Coordinates,
    Form,
    FormCondition,
    Signs,
    factors,
    in_powers,
    times,
    to_flint,
    value,
)
from exactmarket.algebra.numbers import between
from exactmarket.algebra.polynomial import Poly

# A solution, and whether it is a sample of a continuum of them.
Solution: TypeAlias = tuple[Coordinates, bool]


def unchanged(point: Coordinates) -> Solution:
    return point, False


@dataclass(frozen=True)
class Part:
    """Conditions without the `removed` variables.

    `lift` adds those variables to a solution, and says whether it had a continuum of choices.
    """

    conditions: list[FormCondition]
    removed: frozenset[int] = frozenset()
    lift: Callable[[Coordinates], Solution] = unchanged


def on_hull(conditions: Mapping[Form, Signs], hull: Mapping[int, Poly]) -> list[Part]:
    """Linear equations give some variables in terms of the others."""
    size = next(iter(conditions)).poly.context().nvars()
    images = [to_flint(hull.get(v, Poly.variable(v)), size) for v in range(size)]
    restricted = []
    for form, signs in conditions.items():
        untouched = hull.keys().isdisjoint(form.degrees)
        restricted.append((form if untouched else Form.of(form.poly.compose(*images)), signs))

    def lift(point: Coordinates) -> Solution:
        return point | {v: value(images[v], point) for v in hull}, False

    return [Part(restricted, frozenset(hull), lift)]


def by_factors(conditions: Mapping[Form, Signs], equation: Form) -> list[Part]:
    """f·g = 0 holds where f = 0, and where f ≠ 0 and g = 0."""
    others = [(form, signs) for form, signs in conditions.items() if form != equation]
    parts = []
    for factor, _ in factors(equation)[1]:
        parts.append(Part([*others, (factor, ZERO)]))
        others.append((factor, NONZERO))
    return parts


def by_sign(conditions: Mapping[Form, Signs], form: Form) -> list[Part]:
    """A polynomial is positive, negative or 0."""
    return [Part([*conditions.items(), (form, signs)]) for signs in (POSITIVE, NEGATIVE, ZERO)]


def known_sign(conditions: Mapping[Form, Signs], form: Form) -> int | None:
    """The sign of a polynomial, if the conditions state that of each factor."""
    if unsigned_factors(conditions, form):
        return None
    product, parts = factors(form)
    for factor, power in parts:
        product *= min(conditions[factor]) ** power
    return product


def unsigned_factors(conditions: Mapping[Form, Signs], form: Form) -> list[Form]:
    """The factors that the conditions state to be neither positive nor negative."""
    return [f for f, _ in factors(form)[1] if conditions.get(f) not in (POSITIVE, NEGATIVE)]


@lru_cache(maxsize=CACHED)
def slope_and_rest(form: Form, variable: int) -> tuple[Form, Form]:
    """The a and b of a polynomial a·x + b, for the variable x."""
    rest, slope = in_powers(form.poly, variable)
    return Form.of(slope), Form.of(rest)


def by_substitution(conditions: Mapping[Form, Signs], equation: Form, variable: int) -> list[Part]:
    """a·x + b = 0 holds where x = −b/a, for either sign of a, and where a = b = 0."""
    a, b = slope_and_rest(equation, variable)
    sign_of_a = known_sign(conditions, a)

    def lift(point: Coordinates) -> Solution:
        return point | {variable: -value(b.poly, point) / value(a.poly, point)}, False

    parts = []
    for side in (1, -1) if sign_of_a is None else (sign_of_a,):
        substituted = []
        for form, signs in conditions.items():
            if degree := form.degrees.get(variable):
                form, signs = _at_root(form, equation, variable), times(signs, side**degree)
            substituted.append((form, signs))
        parts.append(Part([*substituted, (a, times(POSITIVE, side))], frozenset({variable}), lift))
    if sign_of_a is None:
        others = [(form, signs) for form, signs in conditions.items() if form != equation]
        parts.append(Part([*others, (a, ZERO), (b, ZERO)]))
    return parts


@lru_cache(maxsize=CACHED)
def _at_root(form: Form, linear: Form, variable: int) -> Form:
    """The polynomial at the root x = −b/a of a·x + b, times a to its degree in x."""
    a, b = slope_and_rest(linear, variable)
    *lower, result = in_powers(form.poly, variable)
    for power, coefficient in enumerate(reversed(lower), 1):  # Horner's rule
        result = coefficient * a.poly**power - result * b.poly
    return Form.of(result)


@dataclass(frozen=True)
class _Bound:
    """The condition that x is above or below the root −b/a of `form` = a·x + b."""

    form: Form
    a: fmpq_mpoly
    b: fmpq_mpoly
    sign_of_a: int
    strict: bool


def between_bounds(conditions: Mapping[Form, Signs], variable: int) -> list[Part]:
    """Fourier and Motzkin's step: x exists where each lower bound is below each upper bound.

    Every condition on x must be an inequality a·x + b. Which kind of bound it is depends on the
    sign of a, so any sign that is not yet known is split on first.
    """
    lower: list[_Bound] = []
    upper: list[_Bound] = []
    rest: list[FormCondition] = []
    for form, signs in conditions.items():
        if variable not in form.degrees:
            rest.append((form, signs))
            continue
        if signs == NONZERO:
            return by_sign(conditions, form)
        a, b = slope_and_rest(form, variable)
        sign_of_a = known_sign(conditions, a)
        if sign_of_a is None:
            return _by_sign_of_slope(conditions, form, variable)
        bounds = lower if sign_of_a in signs else upper
        bounds.append(_Bound(form, a.poly, b.poly, sign_of_a, strict=0 not in signs))
    lower, upper = _without_slack(lower, side=1), _without_slack(upper, side=-1)
    for low in lower:
        for high in upper:
            # This is a_low·a_high·(high's root − low's root).
            gap = _at_root(low.form, high.form, variable)
            signs = POSITIVE if low.strict or high.strict else POSITIVE | ZERO
            rest.append((gap, times(signs, low.sign_of_a * high.sign_of_a)))

    def lift(point: Coordinates) -> Solution:
        least = max((-value(low.b, point) / value(low.a, point) for low in lower), default=None)
        most = min((-value(high.b, point) / value(high.a, point) for high in upper), default=None)
        if least is not None and least == most:
            return point | {variable: least}, False
        return point | {variable: between(least, most)}, True

    return [Part(rest, frozenset({variable}), lift)]


def _by_sign_of_slope(conditions: Mapping[Form, Signs], form: Form, variable: int) -> list[Part]:
    """Split on a factor of a, in a·x + b. Where that factor is 0, only b is left."""
    a, b = slope_and_rest(form, variable)
    factor = unsigned_factors(conditions, a)[0]
    positive, negative, _ = by_sign(conditions, factor)
    flat = [(b if other == form else other, signs) for other, signs in conditions.items()]
    return [positive, negative, Part([*flat, (factor, ZERO)])]


def _without_slack(bounds: list[_Bound], side: int) -> list[_Bound]:
    """Of the bounds that are constants, only the tightest. `side` is 1 for lower bounds."""
    constant = [bound for bound in bounds if len(bound.form.degrees) == 1]
    varying = [bound for bound in bounds if len(bound.form.degrees) > 1]
    if not constant:
        return varying
    tightest = max(constant, key=lambda bound: -side * value(bound.b, {}) / value(bound.a, {}))
    return [tightest, *varying]
