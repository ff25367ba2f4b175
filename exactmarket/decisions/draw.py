"""Problem: draw one assignment in which everyone's chances are her shares.

The allocation is a flow (network.py), which is rounded at random (dependent_rounding.py) with coins
that are hashes of the seed. docs/specifications/draw.md specifies each step, so that others can
replay a draw. Any change to the order of edges or coins needs a new GENERATOR.
"""

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, count
from math import floor

from exactmarket.certificate.claim import Certificate
from exactmarket.decisions.amounts import Amount
from exactmarket.decisions.best_possible import Optima, optima_or_reason
from exactmarket.decisions.choices import choices, outside_option
from exactmarket.decisions.debts import debts_of
from exactmarket.decisions.dependent_rounding import Coin, dependent_rounding
from exactmarket.decisions.nearby import network_to_round
from exactmarket.decisions.network import Network, bundle_of
from exactmarket.decisions.people import (
    Assignment,
    Units,
    people,
    require_nobody_worse_off,
    require_rules_kept,
    row_of_each,
    within_shared_limits,
)
from exactmarket.decisions.stability import require_stable
from exactmarket.decisions.waiting import Move, Seating
from exactmarket.errors import InputError
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market
from exactmarket.runtime.display import Tabular

GENERATOR = "exactmarket-draw/1"
_PLACES = 40  # for an isolated root; fixed, so that a draw does not depend on --digits
_HASHES = 2**256


@dataclass(frozen=True, repr=False)
class Draw(Tabular):
    """One assignment, as `draw` gives it.

    It prints as the command shows it. `to_json()` gives the command's JSON, and `to_frame()` a
    data frame with the columns agent and item, and a row for each unit. With `join`, the frame
    also has the rank and the joined columns, and going without is an empty cell.

    Attributes
    ----------
    market : Market
    seed : str
        The text from which anyone with the certificate can replay it.
    people : tuple of str
        Everyone's name. A row Ada with a count of 2 gives Ada #1 and Ada #2.
    assignment : tuple of tuple of int
        For each person, the indices of her items, with an entry for each unit.
    error : Fraction
        A bound on the gap between any chance and the certified share. It is 0 unless the
        certificate is an isolated root.
    withdrawn : tuple of str
        The people who have withdrawn since, in order. They hold nothing in `assignment`.
    moves : tuple
        How their seats were handed on, in order. Each move has the indices of a `person`, of the
        item that she `gave_up`, and of the one that she `got`.
    joined : dict or None
        By heading, the columns that `join` added, with an entry for each person.

    Examples
    --------
    >>> from exactmarket import draw, solve
    >>> draw(solve([[1, 0], [0, 1]]), "spring").assignment
    ((0,), (1,))
    """

    market: Market
    seed: str
    people: tuple[str, ...]
    assignment: Assignment
    error: Fraction
    withdrawn: tuple[str, ...] = ()
    moves: tuple[Move, ...] = ()
    joined: Mapping[str, tuple[str, ...]] | None = field(default=None, hash=False)

    @cached_property
    def ranks(self) -> tuple[tuple[int | None, ...], ...]:
        """Which choice each unit in `assignment` is to its holder; None for the outside option."""
        market = self.market
        outside, choices_of = outside_option(market), choices(market)
        held = list(zip(row_of_each(market), self.assignment, strict=True))
        ranked = {
            (i, units): tuple(
                None if j == outside else choices_of[i].rank_of[market.valuations[i].value(j)]
                for j in units
            )
            for i, units in set(held)
        }
        return tuple(map(ranked.__getitem__, held))

    @property
    def by_rank(self) -> tuple[int, ...]:
        """How many units are first choices, second choices, and so on to the worst one given."""
        units = Counter(filter(None, chain.from_iterable(self.ranks)))
        return tuple(units[rank] for rank in range(1, max(units, default=0) + 1))

    @property
    def missed(self) -> tuple[str, ...]:
        """The limits whose minimums are missed, which only withdrawals can cause."""
        return tuple(bound.label for bound in missed_minimums(self))

    @cached_property
    def _optima(self) -> Optima | str:
        gone, remaining = set(self.withdrawn), list(self.market.counts)
        for i, person in zip(row_of_each(self.market), self.people, strict=True):
            remaining[i] -= person in gone
        return optima_or_reason(self.market, remaining if gone else None)

    def waiting_lists(self) -> dict[str, tuple[str, ...]]:
        """For each item, the people who would get its next free seats, in order.

        Examples
        --------
        >>> from exactmarket import draw, solve
        >>> draw(solve([[2, 1], [2, 1]]), "4 8 15").waiting_lists()
        {'I1': ('A2',), 'I2': ()}
        """
        seating = _seating(self)
        return {
            item: tuple(self.people[person] for person in seating.waiting_list(j))
            for j, item in enumerate(self.market.items)
        }

    def by_name(self) -> dict[str, tuple[str, ...]]:
        """The names of each person's items, with an entry for each unit.

        Examples
        --------
        >>> from exactmarket import draw, solve
        >>> draw(solve([[1, 0], [0, 1]]), "spring").by_name()
        {'A1': ('I1',), 'A2': ('I2',)}
        """
        held = (tuple(self.market.items[j] for j in items) for items in self.assignment)
        return dict(zip(self.people, held, strict=True))

    def __repr__(self) -> str:
        return f"<Draw for {self.market.size}, seed {self.seed!r}>"


def drawn(certificate: Certificate, seed: str) -> Draw:
    market, coin = certificate.market, _hashed_coin(_encoded(seed))
    everyone = people(market)
    network, error = network_to_round(certificate, _PLACES)
    assignment = rounded_at_random(market, network, coin)
    require_rules_kept(market, [assignment])
    require_stable(market, [assignment])
    return Draw(market, seed, everyone, assignment, error)


def after_withdrawals(draw: Draw, withdrawn: Sequence[int]) -> Draw:
    """The draw once these people have withdrawn, one after the other."""
    seating = _seating(draw)
    for person in withdrawn:
        seating.withdraw(person)
    assignment = tuple(seating.held)
    require_rules_kept(draw.market, [assignment], after_withdrawals=True)
    require_stable(draw.market, [assignment])
    require_nobody_worse_off(draw.market, draw.assignment, assignment, set(withdrawn))
    names = tuple(draw.people[person] for person in withdrawn)
    return replace(draw, assignment=assignment, withdrawn=names, moves=tuple(seating.moves))


def _seating(draw: Draw) -> Seating:
    return Seating(draw.market, draw.assignment, _encoded(draw.seed))


def optima_of(draw: Draw) -> Optima | str:
    """For those who have not withdrawn, or the reason why there are none."""
    return draw._optima


def missed_minimums(draw: Draw) -> dict[Bound, int]:
    """Each with the units that it has."""
    within = within_shared_limits(draw.market, draw.assignment)
    return {b: within[b] for b in draw.market.shared_limits if within[b] < floor(b.least or 0)}


def _encoded(seed: str) -> bytes:
    if not isinstance(seed, str):
        kind = type(seed).__name__
        raise InputError(f"seed: expected text, and got the type {kind}; give str(seed)")
    if not seed.strip():
        raise InputError("seed: give text that is not blank")
    try:  # keyboards differ in how they compose accents
        return unicodedata.normalize("NFC", seed).encode()
    except UnicodeEncodeError:
        raise InputError("seed: not valid Unicode text") from None


def _hashed_coin(seed: bytes) -> Coin:
    tosses = count()

    def coin(ahead: Amount, back: Amount) -> bool:
        """True with the probability back / (ahead + back)."""
        digest = hashlib.sha256(f"{GENERATOR}:{next(tosses)}:".encode() + seed).digest()
        return (ahead + back) * int.from_bytes(digest, "big") < back * _HASHES

    return coin


def rounded_at_random(market: Market, network: Network, coin: Coin) -> Assignment:
    """The assignment that the coin's tosses lead to."""
    _, debts = debts_of(network)
    room: list[Amount] = []
    for tree, copies in zip(debts, (*market.counts, 1), strict=True):
        # An edge is as far from its ceiling as it is likely to go down, and the other way round.
        # The copies share their numbers until a push changes them.
        room += [distance for debt in tree for distance in (debt.down, debt.up)] * copies

    raised = dependent_rounding(network.edges(row_of_each(market)), room, coin)

    assignment = []
    known: dict[tuple[int, bytes], Units] = {}  # people who fare alike share one tuple
    start = 0
    for i in row_of_each(market):
        hers = bytes(raised[start : start + len(debts[i])])
        start += len(hers)
        if (i, hers) not in known:
            units = (debt.floor + up for debt, up in zip(debts[i], hers, strict=True))
            known[i, hers] = bundle_of(network.trees[i], units)
        assignment.append(known[i, hers])
    return tuple(assignment)
