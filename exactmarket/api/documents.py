"""Reports and exports, as text. Every certificate is verified first."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeGuard, Unpack, cast

from exactmarket.api import sources
from exactmarket.api.equilibria import verified
from exactmarket.api.vary import vary
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.writer import require_digits
from exactmarket.errors import InputError, Undecided
from exactmarket.market.family import Family
from exactmarket.readers.notes import note
from exactmarket.readers.options import MarketOptions, MarketSource
from exactmarket.report import json_layout
from exactmarket.report.exports import csv_tables, smtlib, sympy_script
from exactmarket.report.text import DIGITS
from exactmarket.runtime.deadline import watching
from exactmarket.runtime.display import Shown
from exactmarket.runtime.option_names import option

if TYPE_CHECKING:
    from exactmarket.solvers.complete.listing import Enumeration
    from exactmarket.solvers.families.results import Variation

FORMATS = ("csv", "latex", "sympy", "smtlib", "coq", "market")


def html_report(
    source: Certificate | Enumeration | Variation | MarketSource,
    *,
    digits: int = DIGITS,
    cheapest: bool = True,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> str:
    """Write a report as one HTML page that works offline.

    Parameters
    ----------
    source
        A certificate, an `Enumeration`, or a market, which is solved. For a `Variation`, or a
        family with one parameter, the report is its diagram.
    digits
        The decimal places of its tables.
    cheapest
        If false, a weak certificate is taken too.
    time_limit
        In seconds.
    **options
        The keywords of `read_market`, if `source` is a market.

    Returns
    -------
    str
        The page. It holds everyone's values, so it is as private as they are.

    Raises
    ------
    Rejected
        If a certificate fails its check.
    InputError
        If the source is malformed, or a list or a family needs Matplotlib and it is missing.
    Undecided
        If time runs out, or no equilibrium is found.

    Examples
    --------
    >>> html_report([[1, 0], [1, 0]]).startswith("<!doctype html>")
    True
    """
    from exactmarket.report.page.equilibrium import equilibrium_page

    require_digits(digits)
    with watching(time_limit):
        if _is_about_all_equilibria(source):
            return _page_about_all(source, digits, options)
        given = sources.equilibrium_or_family(cast(MarketSource, source), options, cheapest)
        if isinstance(given, Certificate):
            return equilibrium_page(given, digits)
        if not (varied := vary(given)).complete:
            raise Undecided(varied.shortfall)
        return _page_about_all(varied, digits, options)


def _is_about_all_equilibria(source: object) -> TypeGuard[Enumeration | Variation]:
    """Only a result can be, so a file or a certificate does not wait for the solvers to load."""
    if not isinstance(source, Shown) or isinstance(source, Certificate):
        return False
    from exactmarket.solvers.complete.listing import Enumeration
    from exactmarket.solvers.families.results import Variation

    return isinstance(source, Enumeration | Variation)


def _page_about_all(source: Enumeration | Variation, digits: int, options: MarketOptions) -> str:
    from exactmarket.report.page.enumeration import enumeration_page
    from exactmarket.report.page.variation import variation_page
    from exactmarket.solvers.families.results import Variation

    if isinstance(source, Variation):
        return variation_page(source, digits)
    for found in source.equilibria:
        for certificate in found.certificates:
            verified(certificate, source.market, options)
    return enumeration_page(source, digits)


def export(
    source: Shown | Family | MarketSource,
    to: str,
    *,
    table: str | None = None,
    digits: int | None = None,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> str:
    """Write an equilibrium or a market for another program.

    Parameters
    ----------
    source
        A certificate or a market. A market is solved, except for "smtlib" and "market". For "latex"
        also a proof, a family, or a result about all equilibria, such as that of `prove` or `vary`.
    to
        "csv", "latex", "sympy", "smtlib", "coq" for a theorem with its proof, or "market" for the
        market's own JSON.
    table
        For CSV: "shares", which is the default, "prices", "utilities", "limits" for the prices of
        shared limits, or "allowances".
    digits
        Decimal places: 6 in LaTeX, and otherwise 12.
    time_limit
        In seconds.
    **options
        The keywords of `read_market`, if `source` is a market.

    Returns
    -------
    str
        The text of the file.

    Raises
    ------
    Rejected
        If a certificate fails its check.
    InputError
        If the source is malformed or too large for SMT-LIB, or `to` or `table` is none of these.
    Undecided
        If time runs out, or no equilibrium is found.

    Examples
    --------
    >>> print(export("identical", "csv", table="prices"), end="")
    item,price,exact
    I1,1.8,9/5
    I2,1.2,6/5
    I3,0,0
    """
    if to not in FORMATS:
        raise InputError(f"to: {to!r} is not one of {', '.join(FORMATS)}")
    if table is not None and (to != "csv" or table not in csv_tables.TABLES):
        raise InputError(f"table: only CSV has a choice of tables: {', '.join(csv_tables.TABLES)}")
    require_digits(digits or 0)
    places = {} if digits is None else {"digits": digits}
    with watching(time_limit):
        if to == "market":
            return json_layout.dumps(sources.market(source, options).to_dict()) + "\n"
        if to == "latex":
            from exactmarket.api.theorems import latex_of

            return latex_of(source, options, **places)
        if to == "coq":
            from exactmarket.api.theorems import coq_of

            return coq_of(source, options, **places)
        if to == "smtlib":
            found = sources.given(source, options, piped=Certificate)
            if isinstance(found, Certificate):
                return smtlib.certificate_script(found)
            return smtlib.market_script(found)
        certificate = sources.equilibrium(source, options)
        if to == "csv":
            if table == "prices" and (others := csv_tables.tables_beside_prices(certificate)):
                needed = " and ".join(option("table", other) for other in others)
                note(f"these prices alone do not say what an agent can buy; also export {needed}")
            return csv_tables.sheet(certificate, table or "shares", **places)
        return sympy_script.script(certificate, **places)
