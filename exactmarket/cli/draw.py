"""Draw one assignment, in a way that anyone can replay."""

import argparse
from functools import partial

from exactmarket.api import decisions
from exactmarket.cli import assignments, shared
from exactmarket.cli.market_options import show_notices
from exactmarket.decisions.draw import Draw
from exactmarket.errors import InputError
from exactmarket.report import assignments as report
from exactmarket.report.output import is_xlsx, write_xlsx
from exactmarket.report.rosters import Rosters
from exactmarket.runtime.deadline import watching


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", required=True, metavar="TEXT", help="text that nobody could choose or foresee"
    )
    assignments.configure(parser, "write CSV here, or --json; FILE.xlsx is a workbook")
    parser.add_argument(
        "--withdrawn",
        action="append",
        metavar="NAME|FILE",
        help="who has left since the draw, earliest first: repeat it, or give a file of names",
    )
    parser.add_argument(
        "--waiting-lists",
        action="store_true",
        help="show each item's waiting list instead; JSON and a workbook add them",
    )
    joining = parser.add_argument_group("columns from another file")
    joining.add_argument(
        "--join", metavar="FILE", help="put its other columns, and the rank, beside each person"
    )
    joining.add_argument("--id-column", metavar="COLUMN", help="its names, by heading or number")
    joining.add_argument("--sheet", metavar="NAME", help="its sheet, if it is a workbook")
    joining.add_argument("--encoding", metavar="NAME", help="its code page, if it is not Unicode")


def run(args: argparse.Namespace) -> int:
    if is_xlsx(args.output) and (args.csv or args.json):
        raise InputError(f"-o {args.output} is a workbook, so --csv and --json do not go with it")
    assignments.prepare(args, [args.join, *(args.withdrawn or ())], xlsx=True)
    show_notices(args)
    with watching(args.time_limit):
        with shared.progress():
            found = decisions.draw(
                args.certificate,
                args.seed,
                withdrawn=args.withdrawn or (),
                join=args.join,
                id_column=args.id_column,
                sheet=args.sheet,
                encoding=args.encoding,
            )
        _deliver(args, found)
    return shared.Exit.YES


def _deliver(args: argparse.Namespace, found: Draw) -> None:
    if is_xlsx(args.output):
        from exactmarket.report.exports.workbook import workbook

        write_xlsx(args.output, workbook(found, args.waiting_lists))
        assignments.say(report.draw_notes(found))
    elif args.waiting_lists:
        assignments.deliver(
            args,
            blocks=partial(report.waiting_blocks, found),
            notes=partial(report.waiting_notes, found),
            csv=lambda: report.as_csv(Rosters(found).waiting()),
            document=partial(report.waiting_document, found),
        )
    else:
        assignments.deliver(
            args,
            blocks=partial(report.draw_blocks, found),
            notes=partial(report.draw_notes, found),
            csv=lambda: report.as_csv(report.draw_records(found)),
            document=partial(report.draw_document, found),
        )
