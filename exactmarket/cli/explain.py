"""Say what an agent gets, and why nothing affordable is better."""

import argparse

from exactmarket.api import decisions
from exactmarket.cli import shared
from exactmarket.market.rows import MOST_WRITTEN_OUT
from exactmarket.report.blocks import plain
from exactmarket.report.explanation import blocks_of_each, explanations_document
from exactmarket.runtime.deadline import watching

_SAMPLE = 10  # rows, of a market so large that the text for all would be millions of lines


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--agent", action="append", metavar="NAME", help="may be repeated; all agents by default"
    )
    parser.add_argument(
        "--prices", metavar="LIST|FILE", help="show demand at these prices instead, such as 2,1/2,0"
    )
    shared.add_weak(parser)
    shared.add_source(parser)


def run(args: argparse.Namespace) -> int:
    options, digits = shared.market_options(args), shared.digits_option(args)
    with shared.progress(), watching(args.time_limit):
        found = decisions.explanations(args.market, args.agent, args.prices, options, args.cheapest)
    if args.json:
        shared.show_json(explanations_document(found, **digits))
        return shared.Exit.YES
    if args.agent is None and found[0].market.cells > MOST_WRITTEN_OUT:
        shared.notice(
            f"these are the first {_SAMPLE} of {len(found)} rows; "
            "--agent NAME gives any other, and --json gives all"
        )
        found = found[:_SAMPLE]
    for k, blocks in enumerate(blocks_of_each(found, **digits)):
        if k:
            print("\n")
        print(plain(blocks))
    return shared.Exit.YES
