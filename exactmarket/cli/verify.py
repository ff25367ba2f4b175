"""Check a certificate, the proof of a claim, or a proof that a list of equilibria is complete."""

import argparse
import json

from exactmarket.api import equilibria
from exactmarket.certificate.claim import Certificate
from exactmarket.cli import shared
from exactmarket.errors import Rejected
from exactmarket.report.blocks import plain
from exactmarket.report.equilibrium import headline
from exactmarket.report.limit_wording import WEAKER_FORCING
from exactmarket.runtime.deadline import watching


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="a certificate or a proof file")
    parser.add_argument("--market", help="also check that the certificate is for this market")
    shared.add_weak(parser)
    parser.add_argument(
        "--coq", action="store_true", help="also have Coq prove its claim, with a proved checker"
    )
    shared.add_time_limit(parser)
    shared.add_market_options(parser)


def run(args: argparse.Namespace) -> int:
    options = shared.market_options(args)
    try:
        with shared.progress(), watching(args.time_limit):
            checked, theorem = equilibria.verified_document(
                args.certificate, args.market, options, cheapest=args.cheapest, coq=args.coq
            )
    except Rejected as failure:
        if args.json:
            place = {"rule": failure.rule, "agent": failure.agent, "item": failure.item}
            shared.show_json({"verdict": "rejected", **place, "reason": failure.reason})
        else:
            print(f"Rejected by {failure}")
        return shared.Exit.NO
    by_coq = {} if theorem is None else {"coq": theorem.to_dict()}
    if not isinstance(checked, Certificate):
        if args.json:
            shared.show_json(json.loads(checked.to_json()) | by_coq)
        else:
            print(checked, *([] if theorem is None else [theorem]), sep="\n")
        return shared.Exit.YES
    is_weaker = equilibria.could_be_forced_more(checked, args.time_limit)
    if args.json:
        verdict = "certified" if checked.cheapest else "weak"
        forcing = {"stronger_forcing": True} if is_weaker else {}
        shared.show_json({"verdict": verdict, "form": checked.form, **forcing, **by_coq})
    else:
        print(headline(checked))
        if theorem is not None:
            print(theorem)
        if is_weaker:
            print(plain([WEAKER_FORCING]))
    return shared.Exit.YES
