"""Turn the sketch that the search over prices leaves into a whole proof."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.certificate.completeness.nodes import node
from exactmarket.errors import Undecided
from exactmarket.market.demand import Pattern
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.complete.exploration import Sketched
from exactmarket.solvers.complete.fixed_goods.price_cells import merged_buyers
from exactmarket.solvers.complete.proving.prover import prove_cell


@dataclass(frozen=True)
class Proof:
    """The proof that comes with a complete list. `verify` checks the two together.

    Attributes
    ----------
    nodes : tuple of str
        In the order in which a checker takes them.
    open_patterns : frozenset
        The patterns for which it does not prove that there are no other prices.
    claim : ClaimVerdict or None
        The claim that says as much, if the proof is of that, and does not divide price space.
    proved : str
        "prices" if there is no such pattern, and otherwise "patterns".

    Examples
    --------
    >>> from exactmarket import enumerate_equilibria
    >>> enumerate_equilibria([[0, 0], [0, 1]], proof=True).proof.proved
    'patterns'
    """

    nodes: tuple[str, ...]
    open_patterns: frozenset[Pattern]
    claim: ClaimVerdict | None = field(default=None, compare=False)

    @staticmethod
    def of_claim(claim: ClaimVerdict, open_patterns: frozenset[Pattern]) -> Proof:
        return Proof(tuple(map(json.dumps, claim.proved()["proof"])), open_patterns, claim)

    @property
    def proved(self) -> str:
        return "patterns" if self.open_patterns else "prices"

    def __repr__(self) -> str:
        return f"<Proof of the {self.proved}, in {len(self.nodes)} nodes>"


def completed(
    market: Market,
    sketch: Sequence[Sketched],
    finite: Mapping[Pattern, Sequence[Certificate]],
    continua: Sequence[Pattern],
    workers: Workers | None,
) -> Proof:
    """Raises Undecided if a cell whose pattern is not listed cannot be proved empty."""
    items, buyer_of_row = market.available, merged_buyers(market)[1][: len(market.agents)]

    def pattern_of(cell: Cell) -> Pattern:
        of_buyers = cell.pattern()
        assert of_buyers is not None
        return tuple(tuple(items[j] for j in of_buyers[buyer]) for buyer in buyer_of_row)

    cells = {k: entry for k, entry in enumerate(sketch) if isinstance(entry, Cell)}
    patterns = {k: pattern_of(cell) for k, cell in cells.items()}
    calls = []
    for k, pattern in patterns.items():
        if pattern not in continua:
            known = [[c.prices[j] for j in items] for c in finite.get(pattern, ())]
            calls.append((k, (cells[k], known, buyer_of_row)))

    def in_this_process() -> Iterator[tuple[int, list[str] | None]]:
        for done, (k, arguments) in enumerate(calls):
            tick(f"cells proved: {done} of {len(calls)}")
            yield k, prove_cell(*arguments)

    proved: dict[int, list[str]] = {}
    for k, found in in_this_process() if workers is None else workers.spread(prove_cell, calls):
        if isinstance(found, Undecided):
            raise found
        if found is not None:
            proved[k] = found
        elif patterns[k] not in finite:
            raise Undecided("the rules of a proof did not close a cell that algebra found empty")

    open_patterns = frozenset(pattern for k, pattern in patterns.items() if k not in proved)
    nodes: list[str] = []
    for k, entry in enumerate(sketch):
        if isinstance(entry, str):
            nodes.append(entry)
        else:
            nodes += [node("listed")] if patterns[k] in open_patterns else proved[k]
    return Proof(tuple(nodes), open_patterns)
