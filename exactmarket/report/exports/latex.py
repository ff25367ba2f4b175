"""A certificate's prices and shares as LaTeX tables."""

import re
from collections.abc import Iterator, Sequence

from exactmarket.algebra.numbers import Exact, decimal
from exactmarket.certificate.claim import Certificate
from exactmarket.report import tables
from exactmarket.report.blocks import legible
from exactmarket.report.equilibrium import headline
from exactmarket.report.text import DIGITS, closed_form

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
    items = [text(item) for item in market.items]
    prices = [
        [item, formula(price, digits) if seats else "unavailable", formula(seats, digits)]
        for item, price, seats in zip(items, certificate.prices, market.capacities, strict=True)
    ]
    narrow, shares = len(items) <= tables.MOST_COLUMNS, []
    for i, row in enumerate(certificate.allocation):
        lead = [text(tables.row_name(market, i)), formula(certificate.utilities[i], digits)]
        if narrow:
            shares.append([*lead, *(formula(x, digits) for x in row)])
            continue
        for j, x in tables.held(row).items():
            shares.append([*lead, items[j], formula(x, digits)])
            lead = ["", ""]
    lines = [
        f"% {headline(certificate).replace('×', 'x')}",
        *_tabular(["Item", "Price", "Capacity"], prices),
        "",
        *_tabular(["Agent", "Utility", *(items if narrow else ["Item", "Share"])], shares),
    ]
    return "\n".join(lines) + "\n"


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
