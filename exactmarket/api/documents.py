"""Reports and exports, as text. Every certificate is verified first."""

from typing import Any

from exactmarket.api import sources
from exactmarket.api.equilibria import verify
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.writer import require_digits
from exactmarket.errors import InputError
from exactmarket.report import json_layout
from exactmarket.report.exports import csv_tables, latex, smtlib, sympy_script
from exactmarket.report.text import DIGITS
from exactmarket.runtime.deadline import watching

FORMATS = ("csv", "latex", "sympy", "smtlib", "market")


def html_report(
    source: Any,
    *,
    digits: int = DIGITS,
    cheapest: bool = True,
    time_limit: float | None = None,
    **options: Any,
) -> str:
    """A page that works offline, on a certificate, an enumeration or a market, which is solved.

    Without `cheapest`, a weak certificate is taken too.
    """
    from exactmarket.report.page.enumeration import enumeration_page
    from exactmarket.report.page.equilibrium import equilibrium_page
    from exactmarket.solvers.complete.listing import Enumeration

    require_digits(digits)
    with watching(time_limit):
        if not isinstance(source, Enumeration):
            return equilibrium_page(sources.equilibrium(source, options, cheapest), digits)
        for found in source.equilibria:
            for certificate in found.certificates:
                verify(certificate, source.market, **options)
        return enumeration_page(source, digits)


def export(
    source: Any,
    to: str,
    *,
    table: str | None = None,
    digits: int | None = None,
    time_limit: float | None = None,
    **options: Any,
) -> str:
    """The text of a file in one of the FORMATS. A market is solved for the first three.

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
        if to == "smtlib":
            found = sources.given(source, options, piped=Certificate)
            if isinstance(found, Certificate):
                return smtlib.certificate_script(found)
            return smtlib.market_script(found)
        certificate = sources.equilibrium(source, options)
        if to == "csv":
            return csv_tables.sheet(certificate, table or "shares", **places)
        return (latex.latex if to == "latex" else sympy_script.script)(certificate, **places)
