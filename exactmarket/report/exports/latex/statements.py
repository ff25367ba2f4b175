"""The LaTeX of each kind of result. Whatever it states must have been checked already."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import singledispatch

from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.claims.language import Tree, quantities, read_claim, read_expression
from exactmarket.certificate.claims.scope import LEAST_PRICE_ZERO
from exactmarket.certificate.completeness.checker import CompleteList
from exactmarket.market.family import Family, sample_of
from exactmarket.market.model import Market
from exactmarket.report.exports.latex import families, lists
from exactmarket.report.exports.latex.claims import formula, parameter
from exactmarket.report.exports.latex.equilibria import (
    CHECKED,
    equilibrium_tables,
    proof_paragraphs,
)
from exactmarket.report.exports.latex.markets import in_scope, market_paragraphs, ranges
from exactmarket.report.exports.latex.names import text
from exactmarket.report.exports.latex.numbers import Numbers, rational
from exactmarket.report.exports.latex.typesetting import environment, file, lines
from exactmarket.report.text import DIGITS
from exactmarket.solvers.complete.listing import Enumeration
from exactmarket.solvers.complete.ranges.extremes import EquilibriumRange
from exactmarket.solvers.complete.ranges.quantities import named
from exactmarket.solvers.families.results import Variation
from exactmarket.wording import plural


def latex(result: object, digits: int = DIGITS) -> str:
    return file(paragraphs_of(result, Numbers(digits)))


@singledispatch
def paragraphs_of(result: object, numbers: Numbers) -> Iterator[str]:
    """The market, the theorem and its proof."""
    raise TypeError(f"a {type(result).__name__} has no theorem")


paragraphs_of.register(Enumeration, lists.of_search)
paragraphs_of.register(CompleteList, lists.of_proof)
paragraphs_of.register(Variation, families.of_variation)


@paragraphs_of.register
def _of_certificate(certificate: Certificate, numbers: Numbers) -> Iterator[str]:
    yield from market_paragraphs(certificate.market)
    opening = "These prices and shares are an equilibrium."
    yield environment("theorem", [opening, *equilibrium_tables(certificate, numbers)])
    yield from numbers.definitions()
    yield environment("proof", proof_paragraphs(certificate, numbers))


@paragraphs_of.register
def _of_claim(found: ClaimVerdict, numbers: Numbers) -> Iterator[str]:
    subject, market = found.market, sample_of(found.market)
    yield from market_paragraphs(subject)
    tree = read_claim(found.claim, subject)
    yield from _welfare(tree)
    claim, scope = lines([rf"$\displaystyle {formula(tree)}$."]), in_scope(market, found.scope)
    if (broken := found.counterexample) is None:
        statement = [f"{_every(subject)} equilibrium{scope} satisfies\n{claim}"]
        if found.reporter is not None:
            statement.append(
                rf"\noindent This holds whatever values {text(found.reporter)} reports in place of "
                "the true ones. Utilities are by the true values."
            )
        yield environment("theorem", statement)
        yield environment("proof", [_by_cases(len(found.proved()["proof"]))])
        return
    statement = [
        f"Not every equilibrium{scope} satisfies\n{claim}",
        rf"\noindent This one{_at(found.at)} does not.",
        *equilibrium_tables(broken, numbers),
    ]
    yield environment("theorem", statement)
    yield from numbers.definitions()
    yield environment("proof", proof_paragraphs(broken, numbers))


@paragraphs_of.register
def _of_range(found: EquilibriumRange, numbers: Numbers) -> Iterator[str]:
    subject, market = found.market, sample_of(found.market)
    yield from market_paragraphs(subject)
    tree = read_expression(str(named(found.of, market) or found.of), subject)
    scope = in_scope(market, LEAST_PRICE_ZERO)
    yield from _welfare(tree)
    ends = [found.min] if found.min.value == found.max.value else [found.min, found.max]
    statement, proof = [], ["Each equilibrium shown has a certificate, which was checked exactly."]
    if found.complete:
        low, high = (numbers.symbol(end.value) for end in (found.min, found.max))
        bounds = lines([rf"${low} \le {formula(tree)} \le {high}$."])
        statement.append(f"{_every(subject)} equilibrium{scope} satisfies\n{bounds}")
        statement.append(r"\noindent Neither bound can be improved.")
        if found.proof is None:
            proof.append(f"That the bounds hold {lists.BY_SEARCH}.")
        else:
            proof.append(_by_cases(len(found.proof.proved()["proof"])))
        if any(end.is_near for end in ends):
            proof.append(f"That a bound with no equilibrium shown is the best {lists.BY_SEARCH}.")
    for end in ends:
        if not end.is_near:
            value = f"${formula(tree)} = {numbers.symbol(end.value)}$"
            there = lines([lists.point(end.certificate, numbers)])
            statement.append(
                rf"\noindent There is{_at(end.at)} an equilibrium with {value}, at" + f"\n{there}"
            )
    yield environment("theorem", [*statement, rf"\noindent {lists.IN_ORDER}"])
    yield from numbers.definitions()
    yield environment("proof", [" ".join(proof)])


def _every(subject: Market | Family) -> str:
    return f"Whenever {ranges(subject)}, every" if isinstance(subject, Family) else "Every"


def _at(values: Mapping[str, Fraction]) -> str:
    stated = " and ".join(f"${parameter(name)} = {rational(x)}$" for name, x in values.items())
    return f", at {stated}," if values else ""


def _welfare(tree: Tree) -> Iterator[str]:
    if any(quantity.kind == "welfare" for quantity in quantities(tree)):
        yield "The welfare is the sum of all agents' utilities."


def _by_cases(nodes: int) -> str:
    return (
        "The conditions of an equilibrium are polynomial equations and inequalities. A case "
        f"analysis by computer, of {plural(nodes, 'step')}, shows that they have no real solution "
        f"at which the statement fails. {CHECKED}"
    )
