"""Solving or enumerating many markets, with a JSON line for each."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from exactmarket.api.enumeration import METHODS, enumerate_equilibria
from exactmarket.api.equilibria import SOLVE_METHODS, solve
from exactmarket.certificate import writer
from exactmarket.errors import InputError, Undecided
from exactmarket.market.model import Market
from exactmarket.readers.markets.dispatch import read_market
from exactmarket.readers.notes import note
from exactmarket.report import enumeration
from exactmarket.report.journal import Journal
from exactmarket.runtime.deadline import OutOfTime, tick, time_left, watching
from exactmarket.runtime.paths import PathLike


def sweep(
    markets: Mapping[str, Any] | Iterable[tuple[str, Any]],
    output: PathLike,
    *,
    verb: str = "solve",
    method: str = "auto",
    seed: int = 0,
    digits: int = writer.DIGITS,
    limit_each: float | None = None,
    time_limit: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    **options: Any,
) -> dict[str, int]:
    """Add a line to `output` for each (name, market) that has none, and count lines by status.

    It raises Undecided at the time limit. After that, or a kill, the same call carries on.
    """
    from exactmarket.runtime.pool import spread

    methods = {"solve": SOLVE_METHODS, "enumerate": METHODS}.get(verb, ())
    if method not in methods:
        raise InputError(f"a sweep cannot {verb} with the method {method!r}")
    settings = {
        "verb": verb,
        "method": method,
        "seed": seed,
        "digits": digits,
        "limit": limit_each and float(limit_each),
    }

    counts: Counter[str] = Counter()

    def calls(journal: Journal) -> Iterator[tuple[dict[str, str], tuple[Any, ...]]]:
        named = set()
        for name, source in markets.items() if isinstance(markets, Mapping) else markets:
            tick()
            if not isinstance(name, str) or name in named:
                raise InputError(f"each market needs its own name, as text; {name!r} is not")
            named.add(name)
            try:
                market = read_market(source, **options)
                market.require_seats()
            except InputError as error:
                # It gets no line, so that the same command takes it up once it is mended.
                note(f"{name} is left out: {error}")
                counts["error"] += 1
                continue
            task = hashlib.sha256(json.dumps([market.to_dict(), settings]).encode()).hexdigest()
            if journal.needs(head := {"market": name, "task": task}):
                yield head, (market, verb, method, seed, digits)

    with watching(time_limit), Journal(Path(output)) as journal:
        where: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "seconds_each": limit_each}
        results = spread(
            _line, calls(journal), warm_up=_load_solvers if limit_each else None, **where
        )
        cut_short = False
        with closing(results):
            for head, line in results:
                if isinstance(line, Undecided):
                    line = {"status": "undecided", "reason": str(line)}
                if line["status"] in ("undecided", "incomplete") and time_left() == 0:
                    cut_short = True  # it did not get its own time, so it is left for next time
                else:
                    journal.add(head | line)
        if cut_short:
            raise OutOfTime("the time limit was reached")
        return dict(counts + Counter(journal.statuses()))


def _load_solvers() -> None:
    """So that the first market is not charged for the imports."""
    import scipy.optimize  # noqa: F401

    import exactmarket.solvers.methods
    import exactmarket.solvers.path.method  # noqa: F401


def _line(market: Market, verb: str, method: str, seed: int, digits: int) -> dict[str, Any]:
    try:
        if verb == "solve":
            found = solve(market, method=method, seed=seed)
            return {"status": "certified", "result": writer.document(found, digits)}
        listed = enumerate_equilibria(market, method=method)
        with watching(pause=True):
            result = enumeration.document(listed, digits)
        return {"status": "complete" if listed.complete else "incomplete", "result": result}
    except (Undecided, MemoryError):
        raise
    except Exception as error:  # one market's fault must not end the sweep
        raise Undecided(f"an internal error, {error!r}") from None
