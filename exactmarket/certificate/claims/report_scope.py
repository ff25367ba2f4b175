"""The equilibria of all the markets that one agent's reports can bring about, as unknowns."""

from dataclasses import dataclass
from functools import cached_property

from exactmarket.certificate.claims.scope import Equilibria
from exactmarket.market.report_conditions import ReportConditions


@dataclass(frozen=True)
class ReportEquilibria(Equilibria):
    """The `market` has the true values. Forcing depends on none, so it is that of any report."""

    agent: str

    def __post_init__(self) -> None:
        self.market.require_no_entitlements("a claim about every report")

    @property
    def reporter(self) -> str:
        return self.agent

    @cached_property
    def conditions(self) -> ReportConditions:
        return ReportConditions(self.market, self.forcing, self.market.agents.index(self.agent))
