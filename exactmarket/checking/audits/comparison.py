"""An equilibrium beside other mechanisms, each audited in the same way."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

from exactmarket.algebra.numbers import Number, public, total
from exactmarket.algebra.rationals import fraction
from exactmarket.certificate.claim import Certificate
from exactmarket.checking.audits.efficiency import Efficiency, pareto
from exactmarket.checking.audits.envy import Envy, envy
from exactmarket.checking.candidate import held_in, require_checkable
from exactmarket.decisions.best_possible import BestPossible, Optima
from exactmarket.decisions.deferred_acceptance import deferred_acceptance
from exactmarket.decisions.dictatorship import dictatorship, sampled_dictatorship
from exactmarket.decisions.losses import losses
from exactmarket.decisions.serial import probabilistic_serial
from exactmarket.decisions.stability import claims_in_shares
from exactmarket.decisions.trading_cycles import top_trading_cycles
from exactmarket.errors import Undecided
from exactmarket.market.model import Market
from exactmarket.market.rows import share_rows
from exactmarket.market.sales import sales
from exactmarket.market.scaled import Holding, ScaledProblem, scaled_problems
from exactmarket.runtime.deadline import within_steps
from exactmarket.runtime.display import Shown

_MOST_LISTED_PAIRS = 16  # up to which other equilibria are sought
_LISTING_STEPS = 500_000  # only a last resort: most such lists take a few thousand


@dataclass(frozen=True, repr=False)
class Mechanism:
    """What a mechanism gives. With `samples`, all of it is about the average of that many runs.

    Under bars or limits a serial mechanism may fail. It then leaves `unplaced` units of demand, on
    average, which count as worth 0; or it misses the minimums of the limits in `missed`. Its
    efficiency is not audited then, and `audit` is None.

    With priorities, `passed_over` names the agents with justified envy of some chance, or who want
    a seat that may be left. With endowments, `losers` are worse off than with what they own.
    """

    name: str
    allocation: tuple[Sequence[Number], ...]
    utilities: tuple[Number, ...]
    envy: Envy
    audit: Efficiency | None
    samples: int | None = None
    unplaced: Fraction = Fraction(0)
    missed: tuple[str, ...] = ()
    passed_over: tuple[str, ...] = ()
    losers: tuple[str, ...] = ()

    @property
    def efficient(self) -> bool | None:
        """Whether the mechanism itself is Pareto efficient here; None if that is not known.

        Welfare weights that supported the true average would support every run in it, and so any
        sample. A dominated sample is therefore a proof, and an efficient one is not.
        """
        if self.audit is None or (self.samples and self.audit.efficient):
            return None
        return self.audit.efficient

    def __repr__(self) -> str:
        return f"<Mechanism: {self.name}{', sampled' if self.samples else ''}>"


@dataclass(frozen=True, repr=False)
class Comparison(Shown):
    """An equilibrium beside two serial mechanisms, and an assignment of the best total value.

    It prints as `compare` shows it, and `to_json()` gives what `--json` prints.

    Attributes
    ----------
    certificate
        The equilibrium.
    equilibrium, dictatorship, serial, best_total
        What each mechanism gives: its `name`, `allocation` and `utilities`; whether it is
        `efficient`, with the evidence in `audit`; and its `envy`. `samples` is None unless it is
        the average of that many random orders. Under bars or limits, `unplaced` is the demand that
        it leaves unmet, and `missed` names the minimums that it misses.
    deferred_acceptance, top_trading_cycles
        The same, with a single lottery. The first is None without priorities; the second without
        endowments, or under a shared limit. A mechanism's `passed_over` names those with justified
        envy, and its `losers` those who are worse off than with what they own.
    best_possible
        The best that any assignment reaches, as `best_possible` gives it.
    other_equilibria
        Whether an equilibrium with least price 0 has other utilities; None if that is not known.
        It is sought only in small plain markets.

    Examples
    --------
    >>> from exactmarket import compare
    >>> found = compare("rsd-cardinal")
    >>> found.equilibrium.efficient, found.dictatorship.efficient
    (True, False)
    """

    certificate: Certificate
    equilibrium: Mechanism
    dictatorship: Mechanism
    serial: Mechanism
    best_total: Mechanism
    best_possible: BestPossible
    other_equilibria: bool | None = None
    deferred_acceptance: Mechanism | None = None
    top_trading_cycles: Mechanism | None = None

    @property
    def mechanisms(self) -> tuple[Mechanism, ...]:
        """The equilibrium, the dictatorship and the serial mechanism: always these three."""
        return self.equilibrium, self.dictatorship, self.serial

    @property
    def others(self) -> tuple[Mechanism, ...]:
        """Deferred acceptance or top trading cycles where it applies, and then the best total."""
        entitled = filter(None, (self.deferred_acceptance, self.top_trading_cycles))
        return *entitled, self.best_total

    def __repr__(self) -> str:
        return f"<Comparison for {self.certificate.market.size}>"


def compare(certificate: Certificate, samples: int, seed: int) -> Comparison:
    market, shares = certificate.market, certificate.allocation
    require_checkable(market, "compare")
    problems = scaled_problems(market, None)
    audits = envy(market, shares), pareto(market, shares, problems)
    exact = dictatorship(market)
    in_turn = exact or sampled_dictatorship(market, samples, seed)
    optima = Optima(market)
    best_total = share_rows(optima.best_holdings(), len(market.items))
    deferred = cycles = None
    if market.priorities is not None:
        averages = deferred_acceptance(market, samples, seed)
        deferred = _audited(market, problems, "deferred acceptance", *averages)
    elif market.endowments is not None and not market.shared_limits:
        averages = top_trading_cycles(market, samples, seed)
        cycles = _audited(market, problems, "top trading cycles", *averages)
    return Comparison(
        certificate,
        _with_claims(market, Mechanism("equilibrium", shares, certificate.utilities, *audits)),
        _audited(
            market, problems, "random serial dictatorship", in_turn, None if exact else samples
        ),
        _audited(market, problems, "probabilistic serial", probabilistic_serial(market), None),
        _audited(market, problems, "best total", best_total, None),
        optima.best,
        _has_others(certificate),
        deferred_acceptance=deferred,
        top_trading_cycles=cycles,
    )


def _with_claims(market: Market, mechanism: Mechanism) -> Mechanism:
    """With whom it fails in their priorities or endowments."""
    if market.priorities is not None:
        claims = claims_in_shares(market, list(map(held_in, mechanism.allocation)))
        return replace(mechanism, passed_over=tuple(market.agents[c.agent] for c in claims))
    lost = losses(market, mechanism.utilities)
    return replace(mechanism, losers=tuple(market.agents[loss.row] for loss in lost))


def _has_others(certificate: Certificate) -> bool | None:
    """Whether a quick list of the equilibria shows other utilities, or that there are none."""
    market = certificate.market
    if not market.is_plain or market.cells > _MOST_LISTED_PAIRS:
        return None
    from exactmarket.solvers.complete.listing import all_equilibria

    with suppress(Undecided), within_steps(_LISTING_STEPS):
        listed = all_equilibria(market, "auto", all_prices=False, prove=False, workers=None)
        if any(c.utilities != certificate.utilities for each in listed for c in each.certificates):
            return True
        unique = listed.overview.unique_utilities
        return None if unique is None else not unique
    return None


def _audited(
    market: Market,
    problems: Sequence[ScaledProblem],
    name: str,
    allocation: tuple[Sequence[Number], ...],
    samples: int | None,
) -> Mechanism:
    holdings = cast(list[Holding], list(map(held_in, allocation)))  # they are rational
    utilities = (problem.values.utility(holdings[problem.index]) for problem in problems)
    sold = sales(market, holdings)
    unplaced = fraction(market.total_demand - total(sold.of_items))
    missed = tuple(b.label for b, units in sold.of_limits.items() if units < (b.least or 0))
    found = Mechanism(
        name=name,
        allocation=allocation,
        utilities=tuple(map(public, utilities)),
        envy=envy(market, allocation),
        audit=None if unplaced or missed else pareto(market, allocation, problems),
        samples=samples,
        unplaced=unplaced,
        missed=missed,
    )
    return _with_claims(market, found)
