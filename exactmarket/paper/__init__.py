"""The paper as printed: its two algorithms, and its objects by name.

Each module is named for its part of the paper.

- ``section_2_model``: the markets that the paper covers.
- ``section_3_bundles``: Lemmas 3.2 to 3.4.
- ``section_3_1_proposals`` and ``section_3_1_prices``: Lemmas 3.5 to 3.7, which are layers 1 and 2.
- ``section_3_2_structures`` and ``section_3_2_allocation``: Lemma 3.8.
- ``section_3_2_conditions`` and ``section_3_2_equilibria``: Lemma 3.9, layer 3 and Theorem 3.1.
- ``appendix_a_1_bundles``: Lemma A.2, which is layers 1 and 2.
- ``appendix_a_2_equilibria``: Lemmas A.3 to A.5, layer 3 and Theorem A.1.
- ``appendix_a_3_allocation``: the closing linear program of both algorithms.

``layers`` hands polynomials to the cell engine, and ``runs`` turns cells into answers.

Wherever the code departs from the text, a comment names the erratum of proofs/errata.md that makes
it do so. docs/tutorials/walk-through.md walks a market through each algorithm.

A number given to these functions may be an int, a Fraction, a number of a certificate, text such as
"1/3", or a float, which is read as the decimal that it prints as. A vector may be a list, a NumPy
array or a series. A labelled series is matched to the market's names, or to the first argument's.
"""

from exactmarket.market.demand import Bundle
from exactmarket.paper.layers import Layer, LayerCell, Polynomial
from exactmarket.paper.runs import printed_layers
from exactmarket.paper.section_3_1_proposals import (
    candidate_bundles,
    propagate_prices,
    proposed_prices,
)
from exactmarket.paper.section_3_2_allocation import (
    NearlyIntegral,
    nearly_integral,
    structured_allocation,
)
from exactmarket.paper.section_3_2_conditions import Conditions, equilibrium_conditions
from exactmarket.paper.section_3_bundles import bundling, optimum_bundles, optimum_items, pattern

__all__ = [
    "Bundle",
    "Conditions",
    "Layer",
    "LayerCell",
    "NearlyIntegral",
    "Polynomial",
    "bundling",
    "candidate_bundles",
    "equilibrium_conditions",
    "nearly_integral",
    "optimum_bundles",
    "optimum_items",
    "pattern",
    "printed_layers",
    "propagate_prices",
    "proposed_prices",
    "structured_allocation",
]
