"""Judge prices, an allocation or both from another solver or a paper."""

import argparse

from exactmarket.cli import shared
from exactmarket.cli.market_options import market_files
from exactmarket.errors import InputError
from exactmarket.report.output import is_stdout, require_writable
from exactmarket.runtime.deadline import OutOfTime, watching

_STATUS = {"refuted": shared.Exit.NO, "undecided": shared.Exit.UNDECIDED}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=shared.MARKET_HELP)
    parser.add_argument(
        "candidate", metavar="CANDIDATE", help="prices, shares or both: JSON, a table, .npy or .npz"
    )
    parser.add_argument("other", metavar="CANDIDATE", nargs="?", help="a file with the other half")
    parser.add_argument(
        "--tolerance",
        default="1e-6",
        metavar="T",
        help="the largest difference in any one price or share (1e-6)",
    )
    parser.add_argument(
        "--no-cheapest",
        action="store_true",
        help="drop the cheapest-bundle rule; any certificate is then a weak one",
    )
    parser.add_argument("--audit", action="store_true", help="also audit efficiency and envy")
    parser.add_argument(
        "-o", "--output", metavar="CERT", help="write the certificate here, if exact or near"
    )
    shared.add_digits(parser)
    shared.add_time_limit(parser)
    shared.add_market_options(parser)


def run(args: argparse.Namespace) -> int:
    from exactmarket.api import check, equilibria
    from exactmarket.report.check import describe, describe_audit, finding_document

    files, digits, audit = [args.candidate, args.other], shared.digits_option(args), None
    if is_stdout(args.output):
        raise InputError("-o needs a file here; --json prints the certificate with the verdict")
    if args.output is not None:
        require_writable(args.output, [args.market, *market_files(args), *files])
    with shared.progress(), watching(args.time_limit):
        finding = check.check_files(
            args.market,
            [path for path in files if path is not None],
            tolerance=args.tolerance,
            cheapest=not args.no_cheapest,
            **shared.market_options(args),
        )
        subject = finding.certificate or finding.candidate.allocation
        try:
            if args.audit and subject is None:
                shared.notice("there is no allocation to audit")
            elif args.audit and subject is not None:
                audit = check.audit(finding.market, subject, tolerance=args.tolerance)
        except OutOfTime:
            shared.notice("the time limit was reached before the audit ended")
    if args.json:
        shared.show_json(finding_document(finding, audit=audit, **digits))
    else:
        print(describe(finding, **digits))
        if audit:
            print(f"\n{describe_audit(audit, **digits)}")
    if args.output is not None and finding.certificate:
        equilibria.save(finding.certificate, args.output, **digits)
    elif args.output is not None:
        shared.notice(f"{args.output} is not written, since there is no certificate")
    return _STATUS.get(finding.verdict, shared.Exit.YES)
