"""Solving or enumerating many markets, or trying a claim on them, with a JSON line for each."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from exactmarket.api.enumeration import METHODS, enumerate_equilibria
from exactmarket.api.equilibria import SOLVE_METHODS, solve
from exactmarket.api.prove import prove
from exactmarket.certificate import writer
from exactmarket.certificate.checker import check
from exactmarket.certificate.claims.language import read_claim
from exactmarket.errors import InputError, Undecided
from exactmarket.market.model import Market
from exactmarket.readers.claims import claim_text
from exactmarket.readers.markets.dispatch import read_market
from exactmarket.readers.notes import note
from exactmarket.readers.options import MarketOptions, MarketSource
from exactmarket.report import enumeration
from exactmarket.report.journal import Journal
from exactmarket.runtime.deadline import OutOfTime, tick, time_left, watching
from exactmarket.runtime.option_names import option
from exactmarket.runtime.paths import PathLike
from exactmarket.runtime.pool import Workers

if TYPE_CHECKING:
    from sympy import Basic

NamedMarkets: TypeAlias = Mapping[str, MarketSource] | Iterable[tuple[str, MarketSource]]
Line: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class _Settings:
    """What is done to each market. Its fields, in this order, are hashed into every line."""

    verb: str
    method: str
    seed: int
    digits: int
    limit: float | None
    claim: str | None = None

    def hashed(self, market: Market) -> str:
        """A claim counts only where there is one, so that older files still resume."""
        fields = {k: v for k, v in asdict(self).items() if k != "claim" or v is not None}
        return hashlib.sha256(json.dumps([market.to_dict(), fields]).encode()).hexdigest()


def sweep(
    markets: NamedMarkets,
    output: PathLike,
    *,
    verb: str = "solve",
    claim: str | Basic | None = None,
    method: str = "auto",
    seed: int = 0,
    digits: int = writer.DIGITS,
    limit_each: float | None = None,
    time_limit: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    **options: Unpack[MarketOptions],
) -> dict[str, int]:
    """Solve or enumerate many markets, and add a JSON line to `output` for each that has none.

    After a time limit or a kill, the same call carries on where it stopped.

    Parameters
    ----------
    markets
        A dict from names to markets, or pairs of a name and a market. A market is whatever
        `read_market` takes. Pairs are taken one at a time, so they may come from a generator.
    output
        The file of JSON lines. Only one sweep at a time can write to it.
    verb
        "solve" or "enumerate". Only "solve" takes markets with bars or limits.
    claim
        As for `prove`, which then takes the place of the verb. The sweep stops at the first market
        in which the claim is false, and adds to its line a counterexample that has been shrunk.
    method, seed
        As for `solve` or `enumerate_equilibria`.
    digits
        The decimal places of the numbers in the lines.
    limit_each
        Seconds for each market, after which its line says "undecided" or "incomplete".
    time_limit
        Seconds for the whole sweep.
    jobs
        How many processes share the markets.
    scheduler
        The address of a Dask cluster, to use in place of those.
    **options
        How each market is read, as for `read_market`.

    Returns
    -------
    dict
        How many markets have each status: "certified", "complete", "incomplete" or "undecided",
        or for a claim "proved" or "false". Under "error" are those that get a logged warning and no
        line, because they cannot be read, have no feasible allocation, or are beyond the verb.

    Raises
    ------
    InputError
        If two markets share a name, or `output` cannot be written or has lines of another sweep.
    Undecided
        At `time_limit`, or if the cluster is lost.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     sweep({"rivals": [[1, 0], [1, 0]]}, f"{folder}/results.jsonl", verb="enumerate")
    {'complete': 1}
    """

    methods = {"solve": SOLVE_METHODS, "enumerate": METHODS}.get(verb, ())
    if method not in methods:
        raise InputError(f"a sweep cannot {verb} with the method {method!r}")
    if claim is not None and (verb, method) != ("solve", "auto"):
        raise InputError(f"{option('claim')} takes neither {option('verb')} nor {option('method')}")
    text = None if claim is None else claim_text(claim)
    settings = _Settings(verb, method, seed, digits, limit_each and float(limit_each), text)
    counts: Counter[str] = Counter()

    def leave_out(name: str, reason: object) -> None:
        """It gets no line, so that the same command takes it up once it is mended."""
        note(f"{name} is left out: {reason}")
        counts["error"] += 1

    def calls(journal: Journal) -> Iterator[tuple[dict[str, str], tuple[Market, _Settings]]]:
        for name, source in _named(markets):
            try:
                market = read_market(source, **options)
                market.require_seats()
            except InputError as error:
                leave_out(name, error)
                continue
            if text is not None and not counts.total() and not journal.statuses():
                read_claim(text, market)  # a mistyped claim is one error, and not one for each
            head = {"market": name, "task": settings.hashed(market)}
            if journal.needs(head):
                yield head, (market, settings)

    with watching(time_limit), Journal(Path(output)) as journal:
        warm_up = _load_solvers if limit_each else None
        workers = Workers(jobs, scheduler)
        results = workers.spread(_line, calls(journal), seconds_each=limit_each, warm_up=warm_up)
        cut_short = False
        with closing(results):
            for head, line in results:
                if isinstance(line, Undecided):
                    line = {"status": "undecided", "reason": str(line)}
                if line["status"] == "error":
                    leave_out(head["market"], line["reason"])
                elif line["status"] in ("undecided", "incomplete") and time_left() == 0:
                    cut_short = True  # it did not get its own time, so it is left for next time
                elif line["status"] == "false":
                    journal.add(head | line | _shrunk(line["result"], settings))
                    break
                else:
                    journal.add(head | line)
        if cut_short:
            raise OutOfTime("the time limit was reached")
        return dict(counts + Counter(journal.statuses()))


def _named(markets: NamedMarkets) -> Iterator[tuple[str, MarketSource]]:
    seen = set()
    for name, source in markets.items() if isinstance(markets, Mapping) else markets:
        tick()
        if not isinstance(name, str) or name in seen:
            raise InputError(f"each market needs its own name, as text; {name!r} is not")
        seen.add(name)
        yield name, source


def _load_solvers() -> None:
    """So that the first market is not charged for the imports."""
    import scipy.optimize  # noqa: F401

    import exactmarket.solvers.methods
    import exactmarket.solvers.path.method  # noqa: F401


def _shrunk(counterexample: Line, settings: _Settings) -> Line:
    """The field with the simplest counterexample that is reached in time."""
    from exactmarket.solvers.claims.shrinking import shrunk

    assert settings.claim is not None
    with watching(pause=True):
        simplest = check(counterexample)
    with suppress(OutOfTime):
        for simpler in shrunk(simplest, settings.claim, settings.limit):
            simplest = simpler
    with watching(pause=True):
        return {"shrunk": writer.document(simplest, settings.digits)}


def _line(market: Market, settings: _Settings) -> Line:
    """The work on one market, which runs in another process."""
    try:
        if settings.claim is not None:
            decided = prove(market, settings.claim)
            if decided.counterexample is None:
                return {"status": "proved", "result": decided.proof}
            broken = writer.document(decided.counterexample, settings.digits)
            return {"status": "false", "result": broken}
        if settings.verb == "solve":
            found = solve(market, method=settings.method, seed=settings.seed)
            return {"status": "certified", "result": writer.document(found, settings.digits)}
        listed = enumerate_equilibria(market, method=settings.method)
        with watching(pause=True):
            result = enumeration.document(listed, settings.digits)
        return {"status": "complete" if listed.complete else "incomplete", "result": result}
    except InputError as error:
        return {"status": "error", "reason": str(error)}
    except (Undecided, MemoryError):
        raise
    except Exception as error:  # one market's fault must not end the sweep
        raise Undecided(f"an internal error, {error!r}") from None
