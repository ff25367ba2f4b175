"""A whole candidate in its own exact numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from exactmarket.algebra.numbers import Algebraic, Exact, fast
from exactmarket.algebra.rationals import ZERO
from exactmarket.checking.box import without_bundle
from exactmarket.checking.candidate import Candidate
from exactmarket.errors import InputError
from exactmarket.market.model import Market


@dataclass(frozen=True)
class Written:
    """Unlike a `Box`, it cuts no irrational number short, and lacks no part."""

    prices: Sequence[Exact]
    limit_prices: Sequence[Exact]
    holdings: Sequence[Mapping[int, Exact]]
    cutoffs: Sequence[int] = ()


def whole(market: Market, candidate: Candidate) -> Written:
    """Raises InputError if the candidate lacks a part."""
    if candidate.prices is None or candidate.holdings is None:
        lacking = "prices" if candidate.prices is None else "allocation"
        raise InputError(
            f"a definition judges prices and an allocation together; the candidate has no {lacking}"
        )
    if candidate.limit_prices is None and market.shared_limits:
        raise InputError(
            "a definition judges all prices, and the market has shared limits; "
            "give the candidate `limit_prices`, with 0 for a limit that has no price"
        )
    if len({x.domain.root for x in candidate.numbers() if isinstance(x, Algebraic)}) > 1:
        raise InputError(
            "a definition computes with all the candidate's numbers together, and an isolated "
            "root combines only with rationals and with numbers of its own certificate"
        )
    if market.priorities is not None and candidate.cutoffs is None:
        raise InputError("a definition judges the cut-offs too; give the candidate `cutoffs`")
    if candidate.cutoffs and (name := without_bundle(market, candidate.cutoffs)):
        raise InputError(f"cutoffs: they leave {name!r} too few open items for any bundle")
    return Written(
        list(map(fast, candidate.prices)),
        list(map(fast, candidate.limit_prices or [ZERO] * len(market.bounds))),
        [{j: fast(share) for j, share in row.items()} for row in candidate.holdings],
        candidate.cutoffs or (),
    )
