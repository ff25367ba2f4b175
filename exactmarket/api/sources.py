"""What a verb is given, where either a certificate or a market will do."""

import os
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exactmarket.algebra.rationals import spell
from exactmarket.api.equilibria import solve, verified
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import InputError
from exactmarket.market.family import Family
from exactmarket.market.model import Market
from exactmarket.readers import kinds
from exactmarket.readers.files.source import read_bytes
from exactmarket.readers.markets.dispatch import read_market, read_market_or_family
from exactmarket.runtime.paths import STDIN, inside

_MARK = re.compile(rb'"format"\s*:\s*"exactmarket(-complete|-claim)?\\?/')
_LIST = re.compile(r".*,.*|[-+\d\s./eE]+")


def given(
    source: Any, options: Mapping[str, Any], *, piped: type, cheapest: bool = True
) -> Certificate | Market:
    """A checked certificate, or a market. A pipe can be read only once, so it holds a `piped`."""
    if not is_certified(source, piped is Certificate):
        return read_market(source, **options)
    if any(value is not None and value is not False for value in options.values()):
        raise InputError("options that change a market do not apply to a certificate")
    return verified(source, cheapest=cheapest)


def equilibrium(source: Any, options: Mapping[str, Any], cheapest: bool = True) -> Certificate:
    """The checked certificate, or the one that `solve` gives for the market."""
    found = given(source, options, piped=Certificate, cheapest=cheapest)
    return found if isinstance(found, Certificate) else solve(found)


def equilibrium_or_family(
    source: Any, options: Mapping[str, Any], cheapest: bool = True
) -> Certificate | Family:
    if is_certified(source, if_piped=True):
        return equilibrium(source, options, cheapest)
    found = read_market_or_family(source, **options)
    return found if isinstance(found, Family) else solve(found)


def market(source: Any, options: Mapping[str, Any], cheapest: bool = True) -> Market:
    """The market, or the checked certificate's."""
    found = given(source, options, piped=Market, cheapest=cheapest)
    return found.market if isinstance(found, Certificate) else found


def prices(source: Any, market: Market) -> tuple[Fraction, ...]:
    """From a list, a dict, a file, or text such as "2,1/2,0"."""
    from exactmarket.readers.candidates.halves import read_candidate

    if isinstance(source, str) and source != STDIN and not os.path.exists(source):
        source = source.split(",") if _LIST.fullmatch(source) else source
    if (found := read_candidate(market, source, None).prices) is None:
        raise InputError("prices: the file has shares, but no prices")
    rationals = []
    for item, price in zip(market.items, found, strict=True):
        if not isinstance(price, Fraction):
            raise InputError(f"prices, item {item!r}: it is irrational; give its certificate")
        if price < 0:
            raise InputError(f"prices, item {item!r}: {spell(price)} is negative")
        rationals.append(price)
    return tuple(rationals)


def is_certified(source: Any, if_piped: bool) -> bool:
    """Whether it is a certificate or a proof, rather than a market."""
    if not kinds.is_path(source):
        return kinds.is_certificate(kinds.parsed(source))
    if not os.path.isfile(source):
        return if_piped and (source == STDIN or os.path.exists(source))
    with inside(source):  # without its zero bytes, UTF-16 is close enough to ASCII
        return bool(_MARK.search(read_bytes(source).replace(b"\0", b"")))
