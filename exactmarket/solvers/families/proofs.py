"""What a piece says, as a claim about all equilibria, and the search for its proof."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Exact, bounds
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import spell
from exactmarket.algebra.written import written
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.errors import InputError, Undecided
from exactmarket.market.family import Family, where_not_positive
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import report, time_left, watching
from exactmarket.solvers.claims.decide import decide, equilibria_of
from exactmarket.solvers.claims.optimum import bound_claim
from exactmarket.solvers.families.formulas import Constant, Formula, Root, Surd
from exactmarket.solvers.families.results import Branch, Piece, Variation

SECONDS = 60.0  # for each piece, if there is no time limit


def with_proofs(found: Variation) -> Variation:
    """Each piece gets an equal part of the time that is left. Single values are quickest."""
    pieces = list(found.pieces)
    in_turn = sorted(range(len(pieces)), key=lambda k: not pieces[k].is_point)
    for done, k in enumerate(in_turn):
        report(f"proving piece {k + 1}, with {done} of {len(pieces)} tried")
        left = time_left()
        with suppress(Undecided), watching(SECONDS if left is None else left / (len(found) - done)):
            pieces[k] = replace(pieces[k], proof=_proof(found.family, pieces[k], found.scope))
    return replace(found, pieces=tuple(pieces), proofs_were_sought=True)


def _proof(family: Family, piece: Piece, scope: str) -> ClaimVerdict:
    subject = _subject(family, piece)
    claim = " or ".join(dict.fromkeys(" and ".join(_prices_of(b)) for b in piece.equilibria))
    if isinstance(subject, Family):
        claim = f"{_within(family.names[0], piece)} implies {claim}"
    try:
        verdict = decide(equilibria_of(subject, scope), claim, known=())
    except InputError as reason:  # the claim is beyond a size cap
        raise Undecided(str(reason)) from None
    if not verdict:
        raise AssertionError("a piece lacks an equilibrium that the search for its proof found")
    return verdict


def _subject(family: Family, piece: Piece) -> Family | Market:
    """The family; but a claim cannot cover both an end where a capacity is 0 and other values."""
    (parameter,) = family.parameters
    if not any(
        where_not_positive([parameter], family.capacity(j)) for j in family.sample.available
    ):
        return family
    if piece.is_point and piece.low in (parameter.low, parameter.high):
        return family.at({parameter.name: piece.low})
    return family.within([replace(parameter, low_is_open=True, high_is_open=True)])


def _within(name: str, piece: Piece) -> str:
    if piece.is_point:
        return _equals(name, piece.low)
    if not (isinstance(piece.low, FieldNumber) or isinstance(piece.high, FieldNumber)):
        return f"{piece.low} < {name} < {piece.high}"
    too_low, too_high = bound_claim(name, "<=", piece.low), bound_claim(name, ">=", piece.high)
    return f"not ({too_low}) and not ({too_high})"


def _equals(name: str, number: Exact) -> str:
    if not isinstance(number, FieldNumber):
        return f"{name} == {spell(bounds(number)[0])}"
    low, high = map(spell, number.isolating_interval())
    equation = written(Poly.in_one(0, number.minimal_polynomial), [name])
    return f"{low} < {name} < {high} and {equation} == 0"


def _prices_of(branch: Branch) -> Iterator[str]:
    names = branch.names
    for v, formula in enumerate(branch.shape.prices, 1):
        if formula.text(names) != names[v]:
            yield _is_given_by(formula, v, names)
    for left, relation, right in branch.comparisons:
        yield f"{written(left, names)} {relation} {written(right, names)}"


def _is_given_by(formula: Formula, v: int, names: Sequence[str]) -> str:
    """Of a root of degree 3 or more, this states only the polynomial."""
    if isinstance(formula, Constant):
        return _equals(names[v], formula.number)
    if isinstance(formula, Root):
        return f"{written(formula.poly, names)} == 0"
    if not isinstance(formula, Surd):
        return f"{names[v]} == {formula.text(names)}"
    # In both forms, rest = factor·√radicand.
    p = Poly.variable(v)
    rest, factor = formula.c * p - formula.a, formula.b
    if formula.is_inverted:
        rest, factor = formula.c - formula.a * p, formula.b * p
    left, right, radicand = (written(poly, names) for poly in (rest, factor, formula.radicand))
    return f"({left})^2 == ({right})^2*({radicand}) and ({left})*({right}) >= 0"
