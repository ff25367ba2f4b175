"""An equilibrium beside the serial mechanisms, each audited in the same way."""

from collections.abc import Sequence
from dataclasses import dataclass

from exactmarket.algebra.numbers import Number, fast, is_zero, public, total
from exactmarket.certificate.claim import Certificate
from exactmarket.checking.audits.efficiency import Efficiency, pareto
from exactmarket.checking.audits.envy import Envy, envy
from exactmarket.decisions.dictatorship import dictatorship, sampled_dictatorship
from exactmarket.decisions.serial import probabilistic_serial
from exactmarket.market.model import Market
from exactmarket.runtime.display import Shown


@dataclass(frozen=True, repr=False)
class Mechanism:
    """What a mechanism gives. With `samples`, all of it is about the average of that many runs."""

    name: str
    allocation: tuple[tuple[Number, ...], ...]
    utilities: tuple[Number, ...]
    envy: Envy
    audit: Efficiency
    samples: int | None = None

    @property
    def efficient(self) -> bool | None:
        """Whether the mechanism itself is Pareto efficient here; None if that is not known.

        Welfare weights that supported the true average would support every run in it, and so any
        sample. A dominated sample is therefore a proof, and an efficient one is not.
        """
        return None if self.samples and self.audit.efficient else self.audit.efficient

    def __repr__(self) -> str:
        return f"<Mechanism: {self.name}{', sampled' if self.samples else ''}>"


@dataclass(frozen=True, repr=False)
class Comparison(Shown):
    certificate: Certificate
    equilibrium: Mechanism
    dictatorship: Mechanism
    serial: Mechanism

    @property
    def mechanisms(self) -> tuple[Mechanism, ...]:
        return self.equilibrium, self.dictatorship, self.serial

    def __repr__(self) -> str:
        return f"<Comparison for {self.certificate.market.size}>"


def compare(certificate: Certificate, samples: int, seed: int) -> Comparison:
    market = certificate.market
    exact = dictatorship(market)
    shares = exact or sampled_dictatorship(market, samples, seed)
    return Comparison(
        certificate,
        _audited(market, "equilibrium", certificate.allocation),
        _audited(market, "random serial dictatorship", shares, None if exact else samples),
        _audited(market, "probabilistic serial", probabilistic_serial(market)),
    )


def _audited(
    market: Market, name: str, shares: Sequence[tuple[Number, ...]], samples: int | None = None
) -> Mechanism:
    utilities = (
        public(total(fast(x) * v for x, v in zip(row, values, strict=True) if not is_zero(x)))
        for row, values in zip(shares, market.values, strict=True)
    )
    audits = envy(market, shares), pareto(market, shares)
    return Mechanism(name, tuple(shares), tuple(utilities), *audits, samples)
