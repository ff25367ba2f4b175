"""One equilibrium in LaTeX: its tables, and the short proof that `explain` prints."""

import re
from collections.abc import Iterator, Sequence
from itertools import count

from exactmarket.algebra.numbers import Exact, is_zero, total
from exactmarket.certificate.claim import Certificate, Witness
from exactmarket.decisions.explanation import Explanation, in_equilibrium
from exactmarket.market.entries import BARRED
from exactmarket.report import limit_wording, tables
from exactmarket.report.blocks import Block, Table
from exactmarket.report.equilibrium import row_name
from exactmarket.report.explanation import LEAD_IN, Wording
from exactmarket.report.exports.latex.names import text
from exactmarket.report.exports.latex.numbers import Numbers, rational
from exactmarket.report.exports.latex.typesetting import fits, table, wide_table
from exactmarket.runtime.deadline import tick

MOST_EXPLAINED = 12  # rows of agents
CHECKED = r"The command \texttt{exactmarket verify} checks it in exact arithmetic."


def equilibrium_tables(certificate: Certificate, numbers: Numbers) -> Iterator[str]:
    """`check` knows these tables by their headers."""
    market = certificate.market
    prices = [
        [text(item), numbers.exact(price) if seats else "unavailable"]
        for item, price, seats in zip(
            market.items, certificate.prices, market.capacities, strict=True
        )
    ]
    for row, cutoff in zip(prices, certificate.cutoffs, strict=False):
        row.append(f"${cutoff}$")
    yield from table(["Item", "Price", *["Cut-off"] * bool(certificate.cutoffs)], prices)
    limits = [
        [
            text(limit_wording.limit_name(market, bound)),
            numbers.exact(certificate.limit_prices[bound.index]),
            limit_wording.allowed_range(bound),
        ]
        for bound in market.shared_limits
    ]
    yield from table(["Shared limit", "Price", "Allows"], limits)
    yield from share_tables(certificate, numbers)


def share_tables(certificate: Certificate, numbers: Numbers) -> Iterator[str]:
    """A matrix, or a row for each share where that would be too wide."""
    market, items = certificate.market, list(map(text, certificate.market.items))
    columns = {"Utility": certificate.utilities}
    if not all(map(is_zero, certificate.allowances)):
        columns["Allowance"] = certificate.allowances
    leads, one_each = [], []
    for i, held in enumerate(certificate.holdings):
        tick()
        lead = [text(row_name(market, i)), *(numbers.exact(of[i]) for of in columns.values())]
        leads.append(lead)
        for j, share in held.items():
            one_each.append([*lead, items[j], numbers.exact(share)])
            lead = [""] * len(lead)
    if len(items) <= tables.MOST_COLUMNS:
        matrix = []
        for lead, values, shares in zip(leads, market.values, certificate.allocation, strict=True):
            cells = zip(values, shares, strict=True)
            matrix.append(lead + ["barred" if v is BARRED else numbers.exact(x) for v, x in cells])
        if fits(headers := ["Agent", *columns, *items], matrix):
            return table(headers, matrix)
    return table(["Agent", *columns, "Item", "Share"], one_each)


def proof_paragraphs(certificate: Certificate, numbers: Numbers) -> Iterator[str]:
    """Why the numbers are an equilibrium."""
    market = certificate.market
    if len(market.agents) > MOST_EXPLAINED:
        yield (
            "The certificate has, for each agent, a solution of the dual of her linear program, "
            f"which shows that her bundle is a cheapest best one. {CHECKED}"
        )
        return
    cutoffs = " So is each that is closed to somebody." * bool(certificate.cutoffs)
    limits = " Every limit is kept, and one with a price is reached." * bool(market.limits)
    yield (
        "Adding up the shares shows that each agent gets her demand, that no item is oversold, "
        f"and that each item with a price is sold out.{cutoffs}{limits} It remains to "
        "see that each agent holds a cheapest best bundle."
    )
    yield from _forcing(certificate)
    conclusions: set[Block] = set()
    for found in in_equilibrium(certificate, range(len(market.agents))):
        yield from _Argument(found, numbers, conclusions).paragraphs()
    yield from numbers.definitions("proof")


def _forcing(certificate: Certificate) -> Iterator[str]:
    if (forcing := certificate.forcing) is None:
        return
    market = certificate.market
    yield (
        r"The bundles on offer to an agent are her cheapest ones at these \emph{forcing prices}. "
        "At them, no allocation that keeps the rules costs more in total than this one, in which "
        "everyone pays the least that she can. So in every such allocation she does."
    )
    priced = list(zip(market.items, forcing.prices, strict=True))
    for bound in market.shared_limits:
        name = f"the limit on {limit_wording.limit_name(market, bound)}"
        priced.append((name, forcing.limit_prices[bound.index]))
    yield from table(["Of", "Forcing price"], [[text(x), f"${rational(y)}$"] for x, y in priced])


class _Argument(Wording):
    """The words of `explain`. A mark stands for each number in them, until they are escaped."""

    def __init__(self, found: Explanation, numbers: Numbers, conclusions: set[Block]) -> None:
        super().__init__(found, digits=0)
        self._conclusions = conclusions  # those that were drawn for earlier agents
        market = found.market
        names = "".join([*market.agents, *market.items, *(x.name or "" for x in market.limits)])
        self._mark = next(c for c in map(chr, count(0xE000)) if c not in names)
        self._numbers, self._marked = numbers, list[Exact]()
        self.number = self._marking

    def _marking(self, x: Exact) -> str:
        self._marked.append(x)
        return f"{self._mark}{len(self._marked) - 1}{self._mark}"

    def summed(self, terms: Sequence[Exact]) -> str:
        return self._marking(total(terms))

    def _set(self, words: str, is_derived: bool) -> str:
        pieces = words.split(self._mark)
        for k, piece in enumerate(pieces):
            if k % 2 == 0:
                pieces[k] = text(piece)
            elif is_derived:
                pieces[k] = self._numbers.brief(self._marked[int(piece)])
            else:
                pieces[k] = self._numbers.exact(self._marked[int(piece)], with_polynomial=False)
        return "".join(pieces)

    def bundle(self) -> Iterator[Block]:
        """The theorem has her shares already."""
        money = self.money if is_zero(self.found.allowance) else "budget and allowance"
        if self.market.endowments is not None:
            money += f" of {self.number(self.found.income)}"
        spent = "all" if self.spends_all else self.number(self.found.cost)
        yield f"She spends {spent} of her {money}."

    def entitlement(self) -> Iterator[Block]:
        if self.market.priorities is not None:
            free = [j for j in self.menu.items if self.menu.is_waived(j)]
            closed = [j for j in self.menu.allowed if self.menu.is_closed(j)]
            for items, state in ((free, "Free"), (closed, "Closed")):
                if items:
                    yield f"{state} to her class: {self.names(items)}."

    def argument(self, witness: Witness) -> Iterator[Block]:
        *premises, conclusion = super().argument(witness)
        yield from premises
        if conclusion in self._conclusions:
            yield "As before, her bundle is a cheapest best one."
        else:
            self._conclusions.add(conclusion)
            yield conclusion
            yield "One that is just as good has the same penalty, and so is no cheaper."

    def paragraphs(self) -> Iterator[str]:
        words = [rf"\smallskip\noindent\emph{{{text(self.found.agent)}.}}"]
        for block in self.blocks():
            if isinstance(block, str) and block != LEAD_IN:
                words.append(self._set(block, is_derived=False))
            elif isinstance(block, Table):
                yield " ".join(words)
                rows = [[self._cell(cell) for cell in row] for row in block.rows]
                yield from wide_table(block.headers, rows)
                words = [r"\noindent"]
        yield " ".join(words)

    def _cell(self, cell: str) -> str:
        is_negative = re.fullmatch("-[0-9/]+", cell)
        return f"${cell}$" if is_negative else self._set(cell, is_derived=True)
