"""Ways from a candidate to a certified equilibrium near it."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, Unproved, bounds, fast
from exactmarket.algebra.rationals import ONE, ZERO, Rational, simplest
from exactmarket.certificate.claim import Certificate
from exactmarket.checking.box import Box
from exactmarket.checking.candidate import Candidate
from exactmarket.checking.nearby import completion
from exactmarket.checking.nearby.columns import in_columns
from exactmarket.checking.nearby.distance import distance
from exactmarket.checking.nearby.polish import polished
from exactmarket.checking.nearby.supports import approximations
from exactmarket.checking.nearby.twin_limits import split_as_given
from exactmarket.checking.refutations.local import local_refutation
from exactmarket.errors import InputError, Rejected, Undecided
from exactmarket.market.prices import PriceList
from exactmarket.market.reduction import Reduced, reduce
from exactmarket.runtime.deadline import OutOfTime, tick
from exactmarket.solvers.certify import certify
from exactmarket.solvers.exact.stage import exact_stage
from exactmarket.solvers.exact.support import SupportFailed
from exactmarket.solvers.path import method as path

_MOST_MISFIT = mpq(1, 10)  # a guessed half that breaks a condition by more is of no use
_AMPLIFICATION = 1000  # nor is one that breaks it by this many times the noise
_COINCIDENCE = mpq(1, 100)  # about the chance that noise lands a number on so short a ratio
_AFTER_POLISH = mpq(1, 10**9)  # the noise of a polished point
# What a support leaves free is pinned within these parts of the noise, as the rest amplifies it.
_PINS = (1 / 300, 1 / 100_000)
_FINER = 100  # a support that gave an equilibrium is tried again only at this much less noise


@dataclass(frozen=True)
class Neighbour:
    certificate: Certificate
    distance: Rational


class Attempts:
    """Type i of `reduced` is agent i, and `given` is the candidate as a box of radius 0."""

    def __init__(self, reduced: Reduced, candidate: Candidate, given: Box) -> None:
        self._reduced, self._candidate, self._given = reduced, candidate, given
        self.misfit = 0.0  # by how much the last guessed half broke a condition
        self._likely: PriceList[Rational] | None = None  # the path method's prices, once known
        self._retry_below: dict[Hashable, Rational] = {}  # the noise, for each support tried

    def as_written(self) -> Iterator[Neighbour]:
        """The candidate's own numbers, with any missing half computed exactly."""
        given, candidate = self._given, self._candidate
        if candidate.is_rational:
            yield from self._completed(given)
        elif given.has_charges and candidate.prices and candidate.holdings:
            limit_prices = candidate.limit_prices or given.limit_prices
            with suppress(TypeError):  # its numbers belong to different roots
                yield from self._if_equilibrium(candidate.prices, limit_prices, candidate.holdings)

    def at_noise(self, noise: Rational) -> Iterator[Neighbour]:
        """From the support that the candidate shows at this noise, before and after polishing."""
        tick(f"reading the candidate to within {float(noise):.0e}")
        with suppress(OverflowError):  # numbers beyond floating point
            start, self.misfit = completion.guessed(self._given.within(noise), self._likely)
            if not self.misfit < float(min(_MOST_MISFIT, _AMPLIFICATION * noise)):
                return
            yield from self._on_supports(start, noise, is_polished=False)
            if closer := polished(self._given, start):
                closer = closer.within(min(noise, _AFTER_POLISH))
                yield from self._on_supports(closer, noise, is_polished=True)

    def if_all_short(self, noise: Rational) -> Iterator[Neighbour]:
        """If every number is within the noise of a ratio like 1/3, then those were likely meant."""
        given = self._given
        shares = (share for row in given.shares for share in row.values())
        for number in chain(given.prices, given.limit_prices, shares):
            tick()
            if _short(number, noise).denominator ** 2 * noise > _COINCIDENCE:
                return
        yield from self._completed(_shortened(given, noise))

    def from_short_rationals(self, noise: Rational) -> Iterator[Neighbour]:
        """One half as the shortest rationals within the noise, and the other half to fit.

        This finds a rational equilibrium at which two solutions meet, where Newton's method fails.
        """
        short = _shortened(self._given, noise)
        if short.has_charges or not short.shares:
            whole = completion.exact_shares(replace(short, shares=self._given.shares, radius=noise))
            if whole is not None:
                yield from self._if_equilibrium(whole.prices, whole.limit_prices, whole.shares)
        else:
            yield from self._completed(short)

    def from_afar(self) -> Iterator[Neighbour]:
        """The path method's own answer, at the candidate's least price where that can be chosen."""
        given = self._given
        try:
            solved = path.solve(reduce(given.market))
        except OutOfTime:
            raise
        except (Undecided, InputError):  # with entitlements, there need be no equilibrium
            return
        of_items = [bounds(price)[0] for price in solved.prices]
        of_limits = [bounds(price)[0] for price in solved.limit_prices]
        self._likely = PriceList(given.market, of_items, of_limits)
        prices: Sequence[Exact] = solved.prices
        budget = completion.common_budget(given)
        least = min(given.prices[j] for j in given.market.available) if given.prices else ZERO
        if budget is not None and 0 < least < budget:
            prices = [price * (1 - least / budget) + least for price in prices]
        yield from self._if_equilibrium(prices, solved.limit_prices, solved.holdings)

    def _completed(self, box: Box) -> Iterator[Neighbour]:
        """A box of radius 0, with any missing half computed exactly."""
        if local_refutation(box):
            return
        whole: Box | None = box
        if not box.shares:
            whole = completion.exact_shares(box)
        elif not box.has_charges:
            whole = completion.exact_prices(box, self._likely)
        if whole is not None:
            yield from self._if_equilibrium(whole.prices, whole.limit_prices, whole.shares)

    def _on_supports(self, point: Box, noise: Rational, is_polished: bool) -> Iterator[Neighbour]:
        """The equilibrium on the first of the point's approximations that has one."""
        market = point.market
        unit = max(ONE, *self._reduced.budgets, *market.demands)
        radii = [float(point.radius / unit) * part for part in _PINS]
        for reduced, approximation in approximations(self._reduced, point):
            attempt = approximation, tuple(approximation.cheapest.values()), is_polished
            if noise > self._retry_below.get(attempt, noise):
                continue
            self._retry_below[attempt] = ZERO
            with suppress(SupportFailed, Unproved):
                certificate = exact_stage(
                    reduced, approximation, radii, sparse=False, finish=self._certify
                )
                found = self._measured(certificate)
                if found.distance <= noise:  # finer pins may bring it closer still
                    self._retry_below[attempt] = noise / _FINER
                yield found
                return

    def _if_equilibrium(
        self,
        prices: Sequence[Exact],
        limit_prices: Sequence[Exact],
        holdings: Sequence[Mapping[int, Exact]],
    ) -> Iterator[Neighbour]:
        """This point of the market, if the checker accepts it."""
        reduced, units = self._reduced, []
        for problem, holding in zip(self._given.each_problem(), holdings, strict=True):
            if holding.keys() - problem.items:
                return
            units.append(in_columns(reduced, problem, holding))
        of_columns = reduced.column_prices([*map(fast, prices)], [*map(fast, limit_prices)])
        with suppress(Rejected, Unproved):
            yield self._measured(self._certify(of_columns, units))

    def _certify(
        self, prices: Sequence[Exact], units: Sequence[Mapping[int, Exact]]
    ) -> Certificate:
        # Any price will do for an unavailable item, so it keeps the candidate's.
        idle = [max(price, Fraction(0)) for price in self._given.prices]
        return certify(self._reduced, prices, units, cheapest=self._given.cheapest, idle=idle)

    def _measured(self, certificate: Certificate) -> Neighbour:
        certificate = split_as_given(certificate, self._given)
        return Neighbour(certificate, distance(self._candidate, certificate))


def _shortened(box: Box, noise: Rational) -> Box:
    shares = []
    for row in box.shares:
        tick()
        shares.append({j: _short(x, noise) for j, x in row.items() if x > noise})
    return replace(
        box,
        prices=[max(ZERO, _short(price, noise)) for price in box.prices],
        limit_prices=[_short(price, noise) for price in box.limit_prices],
        shares=shares,
    )


def _short(number: Rational, noise: Rational) -> Rational:
    return simplest(number - noise, number + noise)
