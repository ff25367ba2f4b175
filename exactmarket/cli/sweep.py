"""Solve or enumerate a folder of markets or a seeded family, resuming where a run stopped."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from exactmarket.api import equilibria, sweep
from exactmarket.catalog.families import FAMILIES, random_market
from exactmarket.certificate.writer import DIGITS
from exactmarket.cli import shared
from exactmarket.cli.market_options import market_files
from exactmarket.errors import InputError
from exactmarket.readers.options import MarketSource
from exactmarket.report.output import require_writable
from exactmarket.runtime.paths import inside


def configure(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("folder", nargs="?", metavar="FOLDER", help="a folder of market files")
    source.add_argument("--family", choices=FAMILIES, help="or seeded markets of this family")
    parser.add_argument("--agents", type=shared.positive, metavar="N", help="for --family")
    parser.add_argument("--items", type=shared.positive, metavar="M", help="for --family")
    parser.add_argument("--count", type=shared.positive, metavar="K", help="seeds 0 to K - 1")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="the JSON lines")
    parser.add_argument("--verb", choices=("solve", "enumerate"), default="solve")
    parser.add_argument("--method", choices=equilibria.SOLVE_METHODS, default="auto")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="as for solve")
    parser.add_argument(
        "--limit-each", type=shared.seconds, metavar="SECONDS", help="a time limit for each market"
    )
    shared.add_workers(parser)
    shared.add_digits(parser)
    shared.add_time_limit(parser)
    shared.add_market_options(parser)


def _markets(args: argparse.Namespace) -> Iterator[tuple[str, MarketSource]]:
    shape = (args.agents, args.items, args.count)
    if args.family is None and not any(shape):
        return ((path.name, path) for path in _files(args))
    if args.family is None or not all(shape):
        raise InputError("--family, --agents, --items and --count go together")
    stem = f"{args.family}-{args.agents}x{args.items}"
    seeds = range(args.count)
    return ((f"{stem}-{k}", random_market(args.family, args.agents, args.items, k)) for k in seeds)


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
    if "error" in counts:
        shared.notice("error: some markets were left out; mend them and run this again")
        return shared.Exit.BAD_INPUT
    return shared.Exit.UNDECIDED if counts.keys() & {"undecided", "incomplete"} else shared.Exit.YES
