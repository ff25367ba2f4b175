"""Every equilibrium of a family, for every value of its parameter."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from exactmarket.errors import InputError
from exactmarket.readers.markets.dispatch import read_family
from exactmarket.readers.options import MarketOptions, MarketSource
from exactmarket.report.output import require_writable, write_text
from exactmarket.runtime.deadline import watching
from exactmarket.runtime.option_names import option
from exactmarket.runtime.paths import PathLike, label

if TYPE_CHECKING:
    from exactmarket.solvers.families.results import Variation


def vary(
    family: MarketSource,
    *,
    proof: bool | PathLike = False,
    all_prices: bool = False,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> Variation:
    """Divide a parameter's range into pieces, and give every equilibrium on each by formulas.

    Parameters
    ----------
    family
        As for `read_family`. It must have one parameter, and no bars or limits.
    proof : bool or path
        Whether to try to prove, for each piece, that no equilibrium has other prices. A path is
        also a folder in which to write the proofs, as piece-1.json and so on.
    all_prices
        Whether to list equilibria with no free item too.
    time_limit
        Seconds, after which the result has the pieces that were decided, with `complete` false.
        Proofs share the time that is left; without a limit, each gets a minute.
    **options
        The keywords of `read_market`.

    Returns
    -------
    Variation
        `html_report` draws it.

    Raises
    ------
    InputError
        If the family cannot be read or is beyond the size caps, or a proof cannot be written.

    Examples
    --------
    >>> found = vary([[1, "e", 0], [1, "1 - e", 0], [1, "1 - e", 0]], parameters="0 < e < 1")
    >>> found.breakpoints
    (Fraction(1, 2),)
    >>> [branch.prices for branch in found.pieces[-1].equilibria]
    [(3/(2 - e), (3 - 3*e)/(2 - e), 0), (2, 1, 0)]
    """
    from exactmarket.solvers.families.listing import all_pieces

    if not isinstance(proof, bool | str | os.PathLike):
        raise InputError(f"{option('proof')}: expected True, False or a path")
    given = family, options.get("capacities"), options.get("reading")
    inputs = [path for path in given if isinstance(path, str | os.PathLike)]
    if not isinstance(proof, bool):
        require_folder(proof, inputs)
    with watching(time_limit):
        with watching(pause=True):  # even an empty list needs its family
            read = read_family(family, **options)
        found = all_pieces(read, all_prices)
        if proof is not False:
            from exactmarket.solvers.families.proofs import with_proofs

            found = with_proofs(found)
    if not isinstance(proof, bool):
        write_proofs(found, proof, inputs)
    return found


def require_folder(folder: PathLike, inputs: Sequence[PathLike]) -> None:
    """Raise unless proofs can be written there. The folder need not exist yet."""
    if os.path.isdir(folder):
        require_writable(Path(folder, "piece-1.json"), inputs)
    elif os.path.lexists(folder) or os.fspath(folder) == "-":
        raise InputError(f"{label(folder)}: there is a proof for each piece, so name a folder")
    else:
        require_writable(Path(folder), inputs)


def write_proofs(found: Variation, folder: PathLike, inputs: Sequence[PathLike]) -> None:
    from exactmarket.report.claims import proof_text

    for number, piece in enumerate(found.pieces, 1):
        if piece.proof is not None:
            try:
                Path(folder).mkdir(exist_ok=True)
            except OSError as error:
                raise InputError(f"{label(folder)}: {error.strerror}") from None
            require_writable(path := Path(folder, f"piece-{number}.json"), inputs)
            write_text(path, proof_text(piece.proof))
