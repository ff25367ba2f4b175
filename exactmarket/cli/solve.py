"""Find one equilibrium, and certify it."""

import argparse

from exactmarket.api import equilibria
from exactmarket.cli import shared
from exactmarket.errors import InputError
from exactmarket.report.blocks import plain
from exactmarket.report.equilibrium import certificate_blocks
from exactmarket.report.output import is_stdout


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=shared.MARKET_HELP)
    parser.add_argument("-o", "--output", metavar="CERT", help="write the certificate here")
    parser.add_argument("--method", choices=equilibria.SOLVE_METHODS, default="auto")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="vary the path followed")
    parser.add_argument(
        "--simplest",
        action="store_true",
        help="seek fractions or a number field however large the market is; it can be slow",
    )
    shared.add_trace(parser)
    shared.add_usual_options(parser)


def run(args: argparse.Namespace) -> int:
    shared.require_text_for_trace(args)
    if (piped := is_stdout(args.output)) and args.trace:
        raise InputError(f"--trace is text, and cannot go with -o {args.output}; name a file")
    shared.require_output(args.output, args)
    with shared.progress():
        certificate = equilibria.solve(
            args.market,
            method=args.method,
            seed=args.seed,
            simplest=args.simplest,
            time_limit=args.time_limit,
            **shared.market_options(args),
        )
    digits = shared.digits_option(args)
    try:
        if args.output is not None and not piped:
            equilibria.save(certificate, args.output, **digits)
    finally:  # a full disk must not lose the answer
        if args.json or piped:
            print(equilibria.to_json(certificate, **digits).rstrip())
        else:
            # Advice adds rules, which only the path method covers.
            advise = not args.trace and args.method in ("auto", "path")
            print(plain(certificate_blocks(certificate, **digits, advise=advise)).rstrip())
    if args.trace:
        print()
        shared.show_trace(certificate, args)
    return shared.Exit.YES
