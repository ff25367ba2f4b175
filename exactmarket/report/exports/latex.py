"""A certificate's prices and shares as LaTeX tables."""

import re
from collections.abc import Iterator, Sequence

from exactmarket.algebra.numbers import Exact, decimal, is_zero
from exactmarket.certificate.claim import Certificate
from exactmarket.market.entries import BARRED
from exactmarket.report import limit_wording, tables
from exactmarket.report.blocks import legible
from exactmarket.report.equilibrium import headline, row_name
from exactmarket.report.text import DIGITS, closed_form
from exactmarket.runtime.deadline import tick

_ESCAPES = str.maketrans(
    {c: rf"\{c}" for c in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # After the \\ that ends a row, [ and * would be read as its options. The rest form ligatures.
    | {c: f"{{{c}}}" for c in '[*`"'}
)


def text(name: str) -> str:
    r"""
    >>> print(text(r"R&D \input{x}"))
    R\&D \textbackslash{}input\{x\}
    """
    return re.sub(r"([-'])(?=\1)", r"\1{}", legible(name).translate(_ESCAPES))


def formula(x: Exact, digits: int) -> str:
    r"""
    >>> from fractions import Fraction
    >>> print(formula(Fraction(-1, 3), 6))
    $-\frac{1}{3}$
    """
    if (exact := closed_form(x)) is None:
        return rf"$\approx {decimal(x, digits)}$"
    above, _, below = re.sub(r"√(\d+)", r"\\sqrt{\1}", exact).partition("/")
    if not below:
        return f"${above}$"
    sign, above = ("-", above[1:]) if above.startswith("-") else ("", above.strip("()"))
    return rf"${sign}\frac{{{above}}}{{{below}}}$"


def latex(certificate: Certificate, digits: int = DIGITS) -> str:
    market = certificate.market
    lines = [f"% {headline(certificate).replace('×', 'x')}"]
    lines += [f"% {sentence}" for sentence in limit_wording.rules_kept(market)]
    if certificate.forcing is not None:
        lines.append("% Some choices are forced by them; the certificate has the forcing prices.")
    prices = [
        [text(item), formula(price, digits) if seats else "unavailable", formula(seats, digits)]
        for item, price, seats in zip(
            market.items, certificate.prices, market.capacities, strict=True
        )
    ]
    lines += [*_tabular(["Item", "Price", "Capacity"], prices), ""]
    limits = [
        [
            text(limit_wording.limit_name(market, bound)),
            formula(certificate.limit_prices[bound.index], digits),
            limit_wording.allowed_range(bound),
        ]
        for bound in market.bounds
        if not bound.each
    ]
    if limits:
        lines += [*_tabular(["Shared limit", "Price", "Allows"], limits), ""]
    return "\n".join([*lines, *_shares(certificate, digits)]) + "\n"


def _shares(certificate: Certificate, digits: int) -> Iterator[str]:
    """A matrix, or a row for each share where the items are too many for that."""
    market, items = certificate.market, list(map(text, certificate.market.items))
    is_narrow = len(items) <= tables.MOST_COLUMNS
    columns = {"Utility": certificate.utilities}
    if not all(map(is_zero, certificate.allowances)):
        columns["Allowance"] = certificate.allowances
    rows = []
    for i, held in enumerate(certificate.holdings):
        tick()
        lead = [text(row_name(market, i))]
        lead += [formula(column[i], digits) for column in columns.values()]
        if is_narrow:
            cells = zip(market.values[i], certificate.allocation[i], strict=True)
            rows.append(lead + ["barred" if v is BARRED else formula(x, digits) for v, x in cells])
            continue
        for j, share in held.items():
            rows.append([*lead, items[j], formula(share, digits)])
            lead = [""] * len(lead)
    return _tabular(["Agent", *columns, *(items if is_narrow else ["Item", "Share"])], rows)


def _tabular(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    long = len(rows) > tables.MOST_ROWS
    environment = "longtable" if long else "tabular"
    if long:
        yield r"% Needs \usepackage{longtable}."
    yield r"{\renewcommand{\arraystretch}{1.4}"  # room for fractions
    yield rf"\begin{{{environment}}}{{l{'c' * (len(headers) - 1)}}}"
    yield r"\hline " + " & ".join(headers) + r" \\ \hline" + r" \endhead" * long
    yield from (" & ".join(row) + r" \\" for row in rows)
    yield rf"\hline \end{{{environment}}}}}"
