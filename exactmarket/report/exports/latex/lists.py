"""The theorem of a list of equilibria."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.completeness.checker import CompleteList
from exactmarket.market.demand import Pattern
from exactmarket.market.model import Market
from exactmarket.report.blocks import listed
from exactmarket.report.exports.latex.claims import comparison, price
from exactmarket.report.exports.latex.equilibria import CHECKED, share_tables
from exactmarket.report.exports.latex.markets import in_scope, market_paragraphs
from exactmarket.report.exports.latex.names import text
from exactmarket.report.exports.latex.numbers import Numbers
from exactmarket.report.exports.latex.typesetting import environment, lines, vector
from exactmarket.solvers.complete.listing import Enumeration
from exactmarket.solvers.complete.patterns.region import Region
from exactmarket.wording import plural

MOST_SHOWN = 6  # equilibria whose shares the proof has
BY_SEARCH = "rests on an exhaustive search in exact arithmetic, and has no separately checked proof"
IN_ORDER = "Prices $p$ and utilities $u$ are in the order of the items and of the agents."
_PATTERN = (
    r"The \emph{pattern} of some prices gives, for each agent, the items that are in one of her "
    "cheapest best bundles."
)


class _Entry(NamedTuple):
    pattern: Pattern
    certificates: Sequence[Certificate]
    isolated: bool  # the pattern has no other prices than those of the certificates
    regions: Sequence[Region] = ()


def of_search(found: Enumeration, numbers: Numbers) -> Iterator[str]:
    entries = [_Entry(e.optimum_items, e.certificates, bool(e.isolated), e.regions) for e in found]
    basis = f"That there are no others {BY_SEARCH}." if found.complete else ""
    if found.proof is not None and found.proof.proved == "prices":
        basis = _by_proof("prices")
    elif found.proof is not None:
        basis = f"{_by_proof('patterns')} What prices each pattern has {BY_SEARCH}."
    return _paragraphs(found.market, found.scope, entries, found.complete, basis, numbers)


def of_proof(found: CompleteList, numbers: Numbers) -> Iterator[str]:
    """It states only what the checker accepted, which is never a region."""
    rows = zip(found.patterns, found.certificates, found.isolated, strict=True)
    entries = [_Entry(*row) for row in rows]
    return _paragraphs(found.market, found.scope, entries, True, _by_proof(found.proved), numbers)


def _by_proof(proved: str) -> str:
    return f"That there are no other {proved} is shown by a case analysis by computer. {CHECKED}"


def _paragraphs(
    market: Market,
    scope: str,
    entries: Sequence[_Entry],
    complete: bool,
    basis: str,
    numbers: Numbers,
) -> Iterator[str]:
    yield from market_paragraphs(market)
    certificates = [certificate for entry in entries for certificate in entry.certificates]
    if complete and not all(entry.isolated for entry in entries):
        yield _PATTERN
        statement = [
            f"The equilibria{in_scope(market, scope)} have exactly "
            f"{plural(len(entries), 'pattern')}. {IN_ORDER}"
        ]
        for k, entry in enumerate(entries, 1):
            statement += _pattern(market, k, entry, numbers)
    else:
        statement = [
            f"The equilibria{in_scope(market, scope)} have {'exactly' if complete else 'at least'} "
            f"{plural(len(certificates), 'price vector')}. {IN_ORDER}",
            lines(point(certificate, numbers) for certificate in certificates),
        ]
    yield environment("theorem", statement)
    yield from numbers.definitions()
    proof = [f"Each price vector above has a certificate, which was checked exactly. {basis}"]
    if len(certificates) <= MOST_SHOWN:
        proof.append("These shares are an equilibrium at those prices, in the same order.")
        for certificate in certificates:
            proof += share_tables(certificate, numbers)
    yield environment("proof", [*proof, *numbers.definitions("proof")])


def point(certificate: Certificate, numbers: Numbers) -> str:
    prices = vector(map(numbers.symbol, certificate.prices))
    utilities = vector(map(numbers.symbol, certificate.utilities))
    return f"$p = {prices}$, with $u = {utilities}$."


def _pattern(market: Market, k: int, entry: _Entry, numbers: Numbers) -> Iterator[str]:
    holdings = "; ".join(
        f"{agent} has {listed([market.items[j] for j in items], len(items))}"
        for agent, items in zip(market.agents, entry.pattern, strict=True)
    )
    extent = "are exactly" if entry.isolated or entry.regions else "include"
    yield rf"\smallskip\noindent In pattern {k}, {text(holdings)}. Its prices {extent} these:"
    prices = list(map(price, market.items))
    regions = (
        "Any $p$ with " + ", ".join(f"${comparison(*each, prices)}$" for each in region) + "."
        for region in entry.regions
    )
    yield lines([*regions, *(point(certificate, numbers) for certificate in entry.certificates)])
