"""The file into which a verb writes a proof, while its result goes to standard output."""

import argparse

from exactmarket.cli.market_options import market_files
from exactmarket.errors import InputError
from exactmarket.report.output import is_stdout, require_writable


def require_proof_file(flag: str, path: str | None, args: argparse.Namespace) -> None:
    """Before the work starts, raise unless the proof can be written there."""
    if path is None:
        return
    if is_stdout(path):
        raise InputError(f"{flag}: the result goes to standard output, so name a file")
    require_writable(path, [args.market, *market_files(args)])
