"""Problem: solve sign conditions by removing variables, while that needs no new numbers.

Every step splits the set into disjoint parts, or maps it one to one onto a set in fewer variables.
So no solution is lost or repeated, and a finite set stays finite.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from flint import fmpq_mpoly

from exactmarket.algebra import lp
from exactmarket.algebra.cells.cylinder import decompose
from exactmarket.algebra.cells.signs import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Condition,
    Coordinates,
    Form,
    Signs,
    factors,
    from_flint,
    in_powers,
    times,
    to_flint,
    value,
)
from exactmarket.algebra.numbers import Exact, sign
from exactmarket.algebra.polynomial import Poly
from exactmarket.runtime.deadline import tick

Listed = list[tuple[fmpq_mpoly, Signs]]
Found = Iterator[tuple[Coordinates, bool]]


def solutions(conditions: Iterable[Condition], size: int) -> Iterator[tuple[list[Exact], bool]]:
    """Points that meet the conditions, each with a flag that is true for a sample of a continuum.

    If no flag is true, the set is finite and these are all its points, once each. Otherwise it is
    infinite, and that sample comes last.
    """
    listed = [(to_flint(poly, size), signs) for poly, signs in conditions]
    for point, continuum in _solve(listed, frozenset(range(size))):
        yield [point[v] for v in range(size)], continuum
        if continuum:
            return


def _solve(listed: Listed, free: frozenset[int]) -> Found:
    tick()
    conditions = _simplified(listed)
    if conditions is None:
        return
    listed = [(form.poly, signs) for form, signs in conditions.items()]
    linear = _linear_part(conditions)
    if linear is None:
        return
    point, hull = linear
    equations = [form for form, signs in conditions.items() if signs == ZERO]
    if hull:
        yield from _on_hull(listed, free, hull)
    elif not equations and all(
        sign(value(f, {v: point[v] for v in free})) in s - ZERO for f, s in listed
    ):
        yield {v: point[v] for v in free}, bool(free)
    elif product := next((f for f in equations if len(factors(f)[1]) > 1), None):
        others = [(form.poly, signs) for form, signs in conditions.items() if form != product]
        for factor, _ in factors(product)[1]:
            yield from _solve([*others, (factor.poly, ZERO)], free)
            others.append((factor.poly, NONZERO))
    elif choices := [(f, v) for f in equations for v, degree in f.degrees.items() if degree == 1]:
        yield from _by_substitution(listed, free, *min(choices, key=_cost))
    else:
        yield from decompose(conditions, free)


def _simplified(listed: Listed) -> dict[Form, Signs] | None:
    """The conditions without factors of known sign, one for each polynomial; None if absurd."""
    known: dict[Form, Signs] = {}  # irreducible polynomials that are not 0
    while True:
        merged: dict[Form, Signs] = {}
        for poly, signs in listed:
            form, signs = _without_known_factors(poly, signs, known)
            merged[form] = merged.get(form, signs) & signs
        learnt = dict(known)
        for form, signs in merged.items():
            unit, parts = factors(form)
            if not signs or (not parts and unit not in signs):
                return None
            if 0 not in signs:
                learnt = {factor: NONZERO for factor, _ in parts} | learnt
            if form in learnt:
                learnt[form] &= signs
        if not all(learnt.values()):
            return None
        if learnt == known:
            return {form: signs for form, signs in merged.items() if form.degrees} | known
        known, listed = learnt, [(form.poly, signs) for form, signs in merged.items()]


def _without_known_factors(
    poly: fmpq_mpoly, signs: Signs, known: dict[Form, Signs]
) -> tuple[Form, Signs]:
    unit, parts = factors(Form.of(poly))
    if unit and all(power % 2 == 0 for _, power in parts) and unit not in signs:
        signs &= ZERO  # a square can be on its wrong side only by being 0
    sided = signs not in (ZERO, NONZERO)
    kept = poly**0
    for factor, power in parts:
        if known.get(factor) in (POSITIVE, NEGATIVE):
            unit *= min(known[factor]) ** power
        elif sided and power % 2:
            kept *= factor.poly
        elif factor not in known:
            kept *= factor.poly ** (2 if sided else 1)
    return (Form.of(kept), times(signs, unit)) if unit else (Form.of(poly), signs)


def _linear_part(
    conditions: dict[Form, Signs],
) -> tuple[Mapping[int, Exact], dict[int, Poly]] | None:
    def forms(signs: Signs) -> list[Poly]:
        sides = (1,) if signs == ZERO else (1, -1)
        linear = [(form.poly, its) for form, its in conditions.items() if form.degree == 1]
        return [from_flint(f * s) for f, its in linear for s in sides if times(its, s) == signs]

    return lp.interior(forms(ZERO), forms(NONNEGATIVE), forms(POSITIVE))


def _on_hull(listed: Listed, free: frozenset[int], hull: dict[int, Poly]) -> Found:
    ring = listed[0][0].context()
    images = [to_flint(hull.get(v, Poly.variable(v)), ring.nvars()) for v in range(ring.nvars())]
    restricted = [(poly.compose(*images), signs) for poly, signs in listed]
    for point, continuum in _solve(restricted, free.difference(hull)):
        yield point | {v: image(point) for v, image in hull.items()}, continuum


def _cost(choice: tuple[Form, int]) -> tuple[int, int, int]:
    equation, variable = choice
    return int(equation.poly.derivative(variable).total_degree()), variable, equation.degree


def _by_substitution(listed: Listed, free: frozenset[int], equation: Form, variable: int) -> Found:
    """With a·x + b = 0, either x = −b/a for a of some sign, or a = b = 0."""
    rest, lead = in_powers(equation.poly, variable)
    cleared = []
    for poly, signs in listed:
        parts = in_powers(poly, variable)
        cleared.append((_homogenised(parts, -rest, lead), signs, len(parts) - 1))
    for side in (1, -1):
        signed = [(poly, times(signs, side**degree)) for poly, signs, degree in cleared]
        for point, continuum in _solve([*signed, (lead * side, POSITIVE)], free - {variable}):
            yield point | {variable: -value(rest, point) / value(lead, point)}, continuum
    others = [(poly, signs) for poly, signs in listed if poly != equation.poly]
    yield from _solve([*others, (lead, ZERO), (rest, ZERO)], free)


def _homogenised(parts: Sequence[fmpq_mpoly], above: fmpq_mpoly, below: fmpq_mpoly) -> fmpq_mpoly:
    """The polynomial with these coefficients at above/below, times below to its degree."""
    result = parts[-1]
    for k, part in enumerate(reversed(parts[:-1]), 1):
        result = result * above + part * below**k
    return result
