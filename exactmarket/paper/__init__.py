"""The paper's objects, by name. docs/fixed-agents.md says which lemma each one is."""

from exactmarket.market.demand import Bundle, optimum_bundles, optimum_items, pattern
from exactmarket.paper.lemmas import (
    Conditions,
    bundling,
    candidate_bundles,
    equilibrium_conditions,
    propagate_prices,
    proposed_prices,
)
from exactmarket.paper.structured import NearlyIntegral, nearly_integral, structured_allocation

__all__ = [
    "Bundle",
    "Conditions",
    "NearlyIntegral",
    "bundling",
    "candidate_bundles",
    "equilibrium_conditions",
    "nearly_integral",
    "optimum_bundles",
    "optimum_items",
    "pattern",
    "propagate_prices",
    "proposed_prices",
    "structured_allocation",
]
