"""Judge prices, an allocation or both from another solver or a paper."""

import argparse
from functools import partial

from exactmarket.api import check, equilibria
from exactmarket.checking.approximate.epsilon import DEFINITIONS, LeastEpsilon
from exactmarket.checking.audits.audit import Audit
from exactmarket.checking.finding import Finding
from exactmarket.cli import shared
from exactmarket.errors import InputError, Undecided
from exactmarket.readers.candidates.halves import read_files
from exactmarket.report import epsilon
from exactmarket.report.audit import audit_document, describe_audit
from exactmarket.report.check import describe, finding_document
from exactmarket.report.output import is_stdout
from exactmarket.runtime.deadline import watching

_STATUS = {"refuted": shared.Exit.NO, "undecided": shared.Exit.UNDECIDED}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=shared.MARKET_HELP)
    parser.add_argument(
        "candidate",
        metavar="CANDIDATE",
        nargs="+",
        help="prices, shares and limit prices, in one file or several: JSON, tables, .npy or .npz",
    )
    parser.add_argument(
        "--tolerance",
        default=check.TOLERANCE,
        metavar="T",
        help="the largest difference in any one price or share (%(default)s)",
    )
    parser.add_argument(
        "--definition",
        choices=DEFINITIONS,
        metavar="NAME",
        help="give the least ε of an ε-approximate equilibrium instead, by one of: %(choices)s",
    )
    parser.add_argument(
        "--cutoffs", metavar="LIST", help="with priorities: each item's cut-off, such as 0,1,0"
    )
    parser.add_argument("--epsilon", metavar="E", help="say whether the definition holds at this ε")
    parser.add_argument(
        "--no-cheapest",
        action="store_true",
        help="drop the cheapest-bundle rule; any certificate is then a weak one",
    )
    parser.add_argument("--audit", action="store_true", help="also audit efficiency and envy")
    parser.add_argument(
        "-o", "--output", metavar="CERT", help="write the certificate here, if exact or near"
    )
    shared.add_usual_options(parser)


def run(args: argparse.Namespace) -> int:
    if is_stdout(args.output):
        raise InputError("-o needs a file here; --json prints the certificate with the verdict")
    if args.output is not None and args.definition:
        raise InputError("-o writes a certificate, and --definition seeks none")
    shared.require_output(args.output, args, *args.candidate)
    cutoffs = None if args.cutoffs is None else args.cutoffs.split(",")
    with shared.progress(), watching(args.time_limit):
        finding = check.judged(
            args.market,
            shared.market_options(args),
            lambda market, **spelling: read_files(market, args.candidate, cutoffs, **spelling),
            tolerance=args.tolerance,
            definition=args.definition,
            epsilon=args.epsilon,
            cheapest=not args.no_cheapest,
        )
        audit = _audit(finding, args.tolerance) if args.audit else None
    if isinstance(finding, LeastEpsilon):
        _show(finding, audit, args)
        return shared.Exit.YES if finding.holds else shared.Exit.NO
    try:
        if args.output is not None and finding.certificate:
            equilibria.save(finding.certificate, args.output, **shared.digits_option(args))
        elif args.output is not None:
            shared.notice(f"{args.output} is not written, since there is no certificate")
    finally:  # a full disk must not lose the verdict
        _show(finding, audit, args)
    return _STATUS.get(finding.verdict, shared.Exit.YES)


def _show(found: Finding | LeastEpsilon, audit: Audit | None, args: argparse.Namespace) -> None:
    digits = shared.digits_option(args)
    if isinstance(found, Finding):
        text, document = partial(describe, found), partial(finding_document, found)
    else:
        text, document = partial(epsilon.describe, found), partial(epsilon.document, found)
    if args.json:
        shared.show_json(document(**digits) | {"audit": audit and audit_document(audit, **digits)})
    else:
        print(text(**digits))
        if audit:
            print(f"\n{describe_audit(audit, **digits)}")


def _audit(finding: Finding | LeastEpsilon, tolerance: str) -> Audit | None:
    """Of the certificate's allocation, or else the candidate's. The verdict stands without it."""
    certificate = finding.certificate if isinstance(finding, Finding) else None
    subject = certificate or finding.candidate.allocation
    if subject is None:
        shared.notice("there is no allocation to audit")
        return None
    try:
        return check.audit(finding.market, subject, tolerance=tolerance)
    except Undecided as reason:
        shared.notice(f"the audit did not end: {reason}")
        return None
