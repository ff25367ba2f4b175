"""The LaTeX of each kind of result. Whatever it states must have been checked already."""

from collections.abc import Iterator
from functools import singledispatch

from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.claims.language import quantities, read_claim
from exactmarket.certificate.completeness.checker import CompleteList
from exactmarket.market.family import Family, sample_of
from exactmarket.report.exports.latex import families, lists
from exactmarket.report.exports.latex.claims import formula, parameter
from exactmarket.report.exports.latex.equilibria import (
    CHECKED,
    equilibrium_tables,
    proof_paragraphs,
)
from exactmarket.report.exports.latex.markets import in_scope, market_paragraphs
from exactmarket.report.exports.latex.numbers import Numbers, rational
from exactmarket.report.exports.latex.typesetting import environment, file, lines
from exactmarket.report.text import DIGITS
from exactmarket.solvers.complete.listing import Enumeration
from exactmarket.solvers.families.results import Variation
from exactmarket.wording import plural

_WELFARE = "The welfare is the sum of all agents' utilities."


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
    yield from families.subject_paragraphs(subject)
    tree = read_claim(found.claim, subject)
    if any(quantity.kind == "welfare" for quantity in quantities(tree)):
        yield _WELFARE
    claim, scope = lines([rf"$\displaystyle {formula(tree)}$."]), in_scope(market, found.scope)
    if (broken := found.counterexample) is None:
        opening = "Every"
        if isinstance(subject, Family):
            opening = f"Whenever {families.ranges(subject)}, every"
        yield environment("theorem", [f"{opening} equilibrium{scope} satisfies\n{claim}"])
        yield environment("proof", [_by_cases(len(found.proved()["proof"]))])
        return
    at = " and ".join(f"${parameter(name)} = {rational(x)}$" for name, x in found.at.items())
    statement = [
        f"Not every equilibrium{scope} satisfies\n{claim}",
        rf"\noindent This one{f', at {at},' if at else ''} does not.",
        *equilibrium_tables(broken, numbers),
    ]
    yield environment("theorem", statement)
    yield from numbers.definitions()
    yield environment("proof", proof_paragraphs(broken, numbers))


def _by_cases(nodes: int) -> str:
    return (
        "The conditions of an equilibrium are polynomial equations and inequalities. A case "
        f"analysis by computer, of {plural(nodes, 'step')}, shows that they have no real solution "
        f"at which the statement fails. {CHECKED}"
    )
