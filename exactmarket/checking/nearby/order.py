"""The order in which equilibria near a candidate are sought.

Nothing here sees the tolerance. So `check` meets the same equilibria whatever that is, and a
candidate that is near at one tolerance is near at every larger one.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from gmpy2 import mpq

from exactmarket.algebra.rationals import Rational
from exactmarket.checking.box import Box
from exactmarket.checking.candidate import Candidate
from exactmarket.checking.nearby.attempts import Attempts, Neighbour
from exactmarket.market.feasibility import narrows
from exactmarket.market.prices import Forcing, has_allowances
from exactmarket.market.reduction import Reduced, reduce
from exactmarket.market.scaled import scaled_problems

# A candidate's noise is taken to be 10^-k, for k in this range. Floating point reads nothing finer.
_COARSEST, _USUAL, _FINEST = 1, 6, 12


def stages(
    reduced: Reduced, candidate: Candidate, given: Box, roughness: Rational
) -> Iterator[tuple[Rational, Iterator[Neighbour]]]:
    """Each attempt, with the noise that it assumes. The first nearly always serves.

    `given` is the candidate as a box of radius 0, and `roughness` its worst violation.
    """
    market, first = given.market, noise_levels(roughness)[0]
    attempts = Attempts(reduced, candidate, given)

    def first_attempt(variant: Attempts, may_be_exact: bool) -> Iterator[Neighbour]:
        as_written = variant.as_written() if may_be_exact else ()
        return chain(as_written, variant.if_all_short(first), variant.at_noise(first))

    may_be_exact = not roughness or not candidate.is_rational
    yield first, first_attempt(attempts, may_be_exact)
    # Half a candidate shows its noise only when the other half does not fit.
    roughness = max(roughness, mpq(min(attempts.misfit, 1.0)))
    others = [noise for noise in noise_levels(roughness) if noise != first]

    # Allowances make prices hard to guess from shares alone, and the path method's are a help.
    needs_help = has_allowances(market) and not given.has_charges
    if needs_help:
        yield first, chain(attempts.from_afar(), first_attempt(attempts, may_be_exact))
    variants = [attempts]
    if has_allowances(market) and reduced.forcing is not None and narrows(market, reduced.forcing):
        variants.append(_without_forcing(candidate, given))
        yield first, first_attempt(variants[-1], may_be_exact=True)
    for noise in others:
        for variant in variants:
            yield noise, variant.at_noise(noise)
    for noise in (first, *others):
        yield noise, attempts.from_short_rationals(noise)
    if not needs_help:
        yield first, attempts.from_afar()


def noise_levels(roughness: Rational) -> list[Rational]:
    """From the first that is above the candidate's worst violation, up and down in turn.

    >>> [f"{float(noise):.0e}" for noise in noise_levels(mpq(2, 10**5))[:4]]
    ['1e-04', '1e-03', '1e-05', '1e-02']
    """
    first = _USUAL
    while first > _COARSEST and mpq(1, 10**first) < roughness:
        first -= 1
    exponents = sorted(range(_COARSEST, _FINEST + 1), key=lambda k: (abs(k - first), k))
    return [mpq(1, 10**k) for k in exponents]


def _without_forcing(candidate: Candidate, given: Box) -> Attempts:
    """Forcing is optional. Without it the allowances may be smaller, and the equilibria others."""
    market, zero = given.market, (Fraction(0),)
    no_forcing = Forcing(zero * len(market.items), zero * len(market.limits))
    reduced = reduce(market, merge=False, forcing=no_forcing)
    return Attempts(reduced, candidate, replace(given, problems=scaled_problems(market, None)))
