"""Problem: restate sign conditions with smaller polynomials, and solve the linear ones.

A factor whose sign is known can be divided out: given x > 0, the condition x·y < 0 says y < 0.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import prod

from flint import fmpq_mpoly_ctx

from exactmarket.algebra import lp
from exactmarket.algebra.cells.signs import (
    CACHED,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Form,
    FormCondition,
    Signs,
    factors,
    times,
)
from exactmarket.algebra.lp.relative_interior import Polyhedron
from exactmarket.algebra.polynomial import Poly


def simplified(conditions: Iterable[FormCondition]) -> dict[Form, Signs] | None:
    """The same set, with one condition for each polynomial and no factor of known sign.

    None means that the conditions contradict each other. Each sign that is learnt may simplify
    other conditions, so this repeats until it learns none.
    """
    known: dict[Form, Signs] = {}  # the irreducible polynomials that must be 0, or cannot be
    while True:
        merged: dict[Form, Signs] = {}
        for form, signs in conditions:
            form, signs = _without_known_factors(form, signs, known)
            merged[form] = merged.get(form, signs) & signs
        learnt = _signs_of_factors(merged, known)
        if learnt is None:
            return None
        unsettled = {form: signs for form, signs in merged.items() if form.degrees}
        if learnt == known:
            return unsettled | known
        known = learnt
        conditions = [(form, signs) for form, signs in unsettled.items() if form not in known]


def _signs_of_factors(
    conditions: dict[Form, Signs], known: dict[Form, Signs]
) -> dict[Form, Signs] | None:
    """What is known, with what these conditions add; None if that is absurd."""
    learnt = dict(known)
    for form, signs in conditions.items():
        constant_sign, parts = factors(form)
        if not signs or (not parts and constant_sign not in signs):
            return None
        if 0 not in signs:
            for factor, _ in parts:
                learnt.setdefault(factor, NONZERO)
        elif signs == ZERO and parts == ((form, 1),):
            learnt.setdefault(form, ZERO)
    for form, signs in conditions.items():
        if form in learnt:
            learnt[form] &= signs
    return learnt if all(learnt.values()) else None


def _without_known_factors(form: Form, signs: Signs, known: dict[Form, Signs]) -> FormCondition:
    outside, parts = factors(form)  # `outside` is the sign of all that is divided out
    if not outside or (parts == ((form, 1),) and form not in known):
        return form, signs  # it is 0, or irreducible
    if outside not in signs and all(power % 2 == 0 for _, power in parts):
        signs &= ZERO  # a square can be on its wrong side only by being 0
    side_matters = signs not in (ZERO, NONZERO)
    kept: list[Form] = []
    for factor, power in parts:
        if known.get(factor) == ZERO:
            return Form.of(form.poly * 0), signs
        if known.get(factor) in (POSITIVE, NEGATIVE):
            outside *= min(known[factor]) ** power
        elif side_matters and power % 2:
            kept.append(factor)
        elif factor not in known:
            kept += [factor, factor] if side_matters else [factor]
    return _product(tuple(kept), form.poly.context()), times(signs, outside)


@lru_cache(maxsize=CACHED)
def _product(forms: tuple[Form, ...], ring: fmpq_mpoly_ctx) -> Form:
    if len(forms) == 1:
        return forms[0]
    return Form.of(prod((form.poly for form in forms), start=ring.constant(1)))


def linear_part(conditions: dict[Form, Signs]) -> Polyhedron | None:
    """The polyhedron of the linear conditions, leaving out "≠ 0"; None if it is empty."""
    return _polyhedron(tuple(pair for pair in conditions.items() if pair[0].degree == 1))


@lru_cache(maxsize=CACHED)
def _polyhedron(linear: Sequence[FormCondition]) -> Polyhedron | None:
    sorted_out: dict[Signs, list[Poly]] = {ZERO: [], NONNEGATIVE: [], POSITIVE: []}
    for form, signs in linear:
        if signs in sorted_out:
            sorted_out[signs].append(form.as_poly)
        elif times(signs, -1) in sorted_out:
            sorted_out[times(signs, -1)].append(-form.as_poly)
    return lp.interior(sorted_out[ZERO], sorted_out[NONNEGATIVE], sorted_out[POSITIVE])
