"""Solve, enumerate or try a claim on a folder or a family of markets, and resume if stopped."""

import argparse
import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from exactmarket.api import equilibria, sweep
from exactmarket.catalog.exhaustive import all_markets
from exactmarket.catalog.families import FAMILIES, random_market
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.claims.language import quantities, read_claim
from exactmarket.certificate.claims.scope import LEAST_PRICE_ZERO
from exactmarket.certificate.writer import DIGITS
from exactmarket.cli import shared
from exactmarket.cli.market_options import market_files
from exactmarket.errors import InputError
from exactmarket.readers.markets.dispatch import read_market
from exactmarket.readers.options import MarketSource
from exactmarket.report.output import require_writable
from exactmarket.report.text import printable
from exactmarket.runtime.paths import inside


def configure(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("folder", nargs="?", metavar="FOLDER", help="a folder of market files")
    source.add_argument("--family", choices=FAMILIES, help="or seeded markets of this family")
    source.add_argument("--values", metavar="LIST", help="or all markets with these, such as 0,1,2")
    parser.add_argument("--agents", type=shared.positive, metavar="N", help="of a family")
    parser.add_argument("--items", type=shared.positive, metavar="M", help="of a family")
    parser.add_argument("--count", type=shared.positive, metavar="K", help="seeds 0 to K - 1")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the JSON lines")
    parser.add_argument("--verb", choices=("solve", "enumerate"), default="solve")
    parser.add_argument("--claim", help="prove this of each market, up to the first counterexample")
    parser.add_argument("--method", choices=equilibria.SOLVE_METHODS, default="auto")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="as for solve")
    parser.add_argument(
        "--limit-each", type=shared.seconds, metavar="SECONDS", help="a time limit for each market"
    )
    shared.add_workers(parser)
    shared.add_usual_options(parser)


def _markets(args: argparse.Namespace) -> Iterator[tuple[str, MarketSource]]:
    if args.values is not None:
        return _exhaustive(args)
    shape = (args.agents, args.items, args.count)
    if args.family is None and not any(shape):
        return ((path.name, path) for path in _files(args))
    if args.family is None or not all(shape):
        raise InputError("--family, --agents, --items and --count go together")
    stem = f"{args.family}-{args.agents}x{args.items}"
    seeds = range(args.count)
    return ((f"{stem}-{k}", random_market(args.family, args.agents, args.items, k)) for k in seeds)


def _exhaustive(args: argparse.Namespace) -> Iterator[tuple[str, MarketSource]]:
    if not (args.agents and args.items) or args.count:
        raise InputError("--values goes with --agents and --items, and without --count")
    if any(market_files(args)):
        raise InputError("--values reorders agents and items, so no file may name them")
    markets = partial(all_markets, args.values.split(","), args.agents, args.items)
    if args.claim is None:
        return markets()
    first = read_market(next(markets())[1], **shared.market_options(args))
    mentioned = quantities(read_claim(args.claim, first))
    return markets(keep={name for quantity in mentioned for name in quantity.names})


def _files(args: argparse.Namespace) -> list[Path]:
    """The folder's visible files, without those that the command's options name."""
    others = {Path(path).resolve() for path in (args.output, *market_files(args)) if path}
    with inside(args.folder):
        visible = sorted(path for path in Path(args.folder).iterdir() if path.name[0] != ".")
        files = [path for path in visible if path.is_file() and path.resolve() not in others]
        if not files:
            raise InputError("the folder holds no market file")
    return files


def run(args: argparse.Namespace) -> int:
    require_writable(args.output, market_files(args), in_place=True)
    with shared.progress():
        counts = sweep.sweep(
            _markets(args),
            args.output,
            verb=args.verb,
            claim=args.claim,
            method=args.method,
            seed=args.seed,
            digits=DIGITS if args.digits is None else args.digits,
            limit_each=args.limit_each,
            time_limit=args.time_limit,
            jobs=args.jobs or 1,
            scheduler=args.scheduler,
            **shared.market_options(args),
        )
    if args.json:
        shared.show_json(counts)
    else:
        print(", ".join(f"{count} {status}" for status, count in sorted(counts.items())))
    if "false" in counts:
        if not args.json:
            _show_counterexample(args)
        return shared.Exit.NO
    if "error" in counts:
        shared.notice("error: some markets were left out; mend them and run this again")
        return shared.Exit.BAD_INPUT
    return shared.Exit.UNDECIDED if counts.keys() & {"undecided", "incomplete"} else shared.Exit.YES


def _show_counterexample(args: argparse.Namespace) -> None:
    """That of the file's last line on which the claim is false."""
    from exactmarket.report.results import as_text

    with open(args.output, encoding="utf-8") as file:
        lines = (json.loads(text) for text in file if text.strip())
        *_, line = (line for line in lines if line["status"] == "false")
    broken, digits = equilibria.verified(line["shrunk"]), shared.digits_option(args)
    verdict = ClaimVerdict(broken.market, args.claim, LEAST_PRICE_ZERO, counterexample=broken)
    print(f"\nThe claim is false in {printable(repr(line['market']))}, which shrinks to this.\n")
    print(as_text(broken.market, **digits), as_text(verdict, **digits), sep="\n\n")
