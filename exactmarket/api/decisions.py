"""From an equilibrium to an assignment, and the case for it.

Every certificate is verified first, in any of the forms that `verify` takes.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Unpack

from exactmarket.api import sources
from exactmarket.api.equilibria import verified
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.writer import DIGITS, require_digits
from exactmarket.checking.audits import comparison
from exactmarket.checking.audits.comparison import Comparison
from exactmarket.decisions import explanation
from exactmarket.decisions.best_possible import BestPossible
from exactmarket.decisions.draw import Draw, after_withdrawals, drawn
from exactmarket.decisions.explanation import Explanation
from exactmarket.decisions.lottery import Lottery, decomposed
from exactmarket.decisions.top import feasible_optima
from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.readers import people
from exactmarket.readers.names import finder
from exactmarket.readers.options import MarketOptions, MarketSource, Recipe
from exactmarket.runtime.deadline import watching
from exactmarket.runtime.option_names import option
from exactmarket.runtime.paths import PathLike

SAMPLES = 1000


def lottery(
    certificate: Certificate | Mapping[str, object] | PathLike,
    *,
    digits: int = DIGITS,
    time_limit: float | None = None,
) -> Lottery:
    """Write an equilibrium as a lottery over assignments of whole units.

    Every outcome keeps each bar, and each demand, capacity and limit that is a whole number. That,
    and the marginals, are checked before the lottery is returned.

    Parameters
    ----------
    certificate
        A `Certificate`, or its JSON as a file, text or a dict.
    digits
        For an isolated root, the marginals are within 2·10^−(digits + 2) of the shares. In the
        other forms they are exact.
    time_limit
        In seconds.

    Returns
    -------
    Lottery

    Raises
    ------
    Rejected
        If the certificate fails its check.
    InputError
        If it is malformed, or has over a million people or units.
    Undecided
        If time runs out, or outcomes times people would pass 20 million.

    Examples
    --------
    >>> from exactmarket import solve
    >>> [str(outcome.probability) for outcome in lottery(solve("identical")).outcomes]
    ['1/3', '1/3', '1/3']
    """
    require_digits(digits)
    with watching(time_limit):
        return decomposed(verified(certificate), digits)


def draw(
    certificate: Certificate | Mapping[str, object] | PathLike,
    seed: str,
    *,
    withdrawn: PathLike | Iterable[object] = (),
    join: object = None,
    id_column: str | int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    time_limit: float | None = None,
) -> Draw:
    """Draw one assignment of whole units, in which everyone's chances are her shares.

    It keeps each bar, and each demand, capacity and limit that is a whole number. It depends on
    nothing but the certificate and the seed, so anyone with both can replay it. With priorities it
    is checked to leave no justified envy and no waste, also after withdrawals.

    Parameters
    ----------
    certificate
        A `Certificate`, or its JSON as a file, text or a dict.
    seed
        Text that nobody could choose or foresee when the certificate was fixed.
    withdrawn
        The people who have left since the draw, earliest first: a name, a file with a name on each
        line, or a list of those. They get nothing, and their seats go by waiting lists that the
        seed fixes. Nobody else ends up worse off.
    join
        A table's path, or a data frame, whose other columns are put beside each person.
    id_column, sheet, encoding
        That table's column of names, its sheet and its code page, where it does not show them.
    time_limit
        In seconds.

    Returns
    -------
    Draw

    Raises
    ------
    Rejected
        If the certificate fails its check.
    InputError
        If it is malformed or has over a million people or units, or the seed is blank or no text;
        or if a withdrawn name is unknown, or `join` names no agent.
    Undecided
        If time runs out.

    Examples
    --------
    >>> from exactmarket import solve
    >>> draw(solve([[2, 1], [2, 1]]), "4 8 15").by_name()
    {'A1': ('I1',), 'A2': ('I2',)}
    >>> draw(solve([[2, 1], [2, 1]]), "4 8 15", withdrawn=["A1"]).by_name()
    {'A1': (), 'A2': ('I1',)}
    """
    recipe = Recipe(sheet=sheet, encoding=encoding)
    for name, value in {"id_column": id_column, **recipe}.items():
        if join is None and value is not None:
            raise InputError(f"{option(name)} is about the file of {option('join')}; give that too")
    with watching(time_limit):
        found = drawn(verified(certificate), seed)
        if gone := people.withdrawn_people(withdrawn, found.people):
            found = after_withdrawals(found, gone)
        if join is None:
            return found
        return replace(found, joined=people.joined_columns(join, found.market, id_column, recipe))


def save_workbook(result: Draw, path: PathLike, *, waiting_lists: bool = False) -> None:
    """Write a draw as an XLSX workbook: a sheet by person, a roster for each item, and notes.

    Parameters
    ----------
    result
        What `draw` gave, with any withdrawals and joined columns.
    path
        The file's name, which ends in .xlsx. It is written whole or not at all.
    waiting_lists
        Add a sheet of those.

    Raises
    ------
    InputError
        If the file cannot be written, or a table is larger than a sheet may be.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from exactmarket import solve
    >>> with TemporaryDirectory() as folder:
    ...     save_workbook(draw(solve([[2, 1], [2, 1]]), "4 8 15"), f"{folder}/places.xlsx")
    """
    from exactmarket.report.exports.workbook import workbook
    from exactmarket.report.output import is_xlsx, require_writable, write_xlsx

    if not isinstance(result, Draw):
        raise InputError(f"result: expected a Draw, and got the type {type(result).__name__}")
    if not is_xlsx(path):
        raise InputError(f"{path}: a workbook's name must end in .xlsx")
    require_writable(path, xlsx=True)
    write_xlsx(path, workbook(result, waiting_lists))


def best_possible(
    source: Certificate | MarketSource,
    *,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> BestPossible:
    """Find the most that any assignment places, its least worst rank, and its best total value.

    Parameters
    ----------
    source
        A certificate or a market. Nothing is solved, since budgets and prices play no part.
    time_limit
        In seconds.
    **options
        The keywords of `read_market`, if `source` is a market.

    Returns
    -------
    BestPossible
        Each figure is exact, and proved to be the best.

    Raises
    ------
    Rejected
        If a certificate fails its check.
    InputError
        If the source is malformed, or no assignment keeps its rules.
    Undecided
        If time runs out.

    Examples
    --------
    >>> best_possible([[3, 2, 1], [3, 1, 2], [3, 2, 1]]).worst_rank
    2
    """
    with watching(time_limit):
        return feasible_optima(sources.market(source, options)).best


def explain(
    source: Certificate | MarketSource,
    agent: str | int,
    *,
    prices: Iterable[object] | PathLike | None = None,
    cheapest: bool = True,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> Explanation:
    """Say what an agent gets, and why nothing that she can afford is better.

    Parameters
    ----------
    source
        A certificate, or a market, which is solved unless `prices` are given.
    agent
        Her name. Case and spacing may differ, if only one agent's name is then like it.
    prices
        Show her demand at these instead: a list, a dict by item, or a file that `check` reads.
        This needs a market without bars or limits.
    cheapest
        If false, a weak certificate is taken too.
    time_limit
        In seconds.
    **options
        The keywords of `read_market`, if `source` is a market.

    Returns
    -------
    Explanation

    Raises
    ------
    Rejected
        If a certificate fails its check.
    InputError
        If the source or the prices are malformed, or no agent has that name.
    Undecided
        If time runs out, or no equilibrium is found.

    Examples
    --------
    >>> dict(explain([[2, 1]], "A1", prices=[2, 0]).shares)
    {'I1': Fraction(1, 2), 'I2': Fraction(1, 2)}
    """
    with watching(time_limit):
        return explanations(source, [agent], prices, options, cheapest)[0]


def explanations(
    source: Certificate | MarketSource,
    agents: Sequence[str | int] | None,
    prices: Iterable[object] | PathLike | None,
    options: MarketOptions,
    cheapest: bool = True,
) -> list[Explanation]:
    """As `explain`, for several agents, or for all."""
    if prices is None:
        certificate = sources.equilibrium(source, options, cheapest)
        return explanation.in_equilibrium(certificate, _rows(certificate.market, agents))
    market = sources.market(source, options, cheapest)
    return explanation.at_prices(market, sources.prices(prices, market), _rows(market, agents))


def _rows(market: Market, agents: Sequence[str | int] | None) -> Sequence[int]:
    if agents is None:
        return range(len(market.agents))
    find, rows = finder(market.agents), []
    for name in map(str, agents):
        if (row := find(name)) is None:
            close = get_close_matches(name, market.agents, n=1)
            hint = f"the closest is {close[0]!r}" if close else f"the first is {market.agents[0]!r}"
            raise InputError(f"agent: no agent is named {name!r}; {hint}")
        rows.append(row)
    return rows


def compare(
    source: Certificate | MarketSource,
    *,
    samples: int = SAMPLES,
    seed: int = 0,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> Comparison:
    """Set an equilibrium beside two serial mechanisms, and an assignment of the best total value.

    With priorities it adds deferred acceptance, and with endowments top trading cycles.

    Parameters
    ----------
    source
        A certificate, or a market, which is solved.
    samples, seed
        How many random orders stand in for a mechanism's lottery, and which, if the market is too
        large for its exact chances.
    time_limit
        In seconds.
    **options
        The keywords of `read_market`, if `source` is a market.

    Returns
    -------
    Comparison

    Raises
    ------
    Rejected
        If a certificate fails its check.
    InputError
        If the source is malformed, or `samples` is not positive.
    Undecided
        If time runs out, or no equilibrium is found.

    Examples
    --------
    >>> [mechanism.efficient for mechanism in compare("rsd-ordinal").mechanisms]
    [True, False, True]
    """
    if samples < 1:
        raise InputError(f"samples: {samples} is not positive")
    with watching(time_limit):
        return comparison.compare(sources.equilibrium(source, options), samples, seed)
