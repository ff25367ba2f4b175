"""Check a certificate."""

import argparse

from exactmarket.api import equilibria
from exactmarket.cli import shared
from exactmarket.errors import Rejected
from exactmarket.report.equilibrium import headline


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="a certificate file")
    parser.add_argument("--market", help="also check that the certificate is for this market")
    shared.add_time_limit(parser)
    shared.add_market_options(parser)


def run(args: argparse.Namespace) -> int:
    options = shared.market_options(args)
    try:
        with shared.progress():
            checked = equilibria.verify(
                args.certificate, args.market, time_limit=args.time_limit, **options
            )
    except Rejected as failure:
        if args.json:
            place = {"rule": failure.rule, "agent": failure.agent, "item": failure.item}
            shared.show_json({"verdict": "rejected", **place, "reason": failure.reason})
        else:
            print(f"Rejected by {failure}")
        return shared.Exit.NO
    if args.json:
        shared.show_json({"verdict": "certified", "form": checked.form})
    else:
        print(headline(checked))
    return shared.Exit.YES
