"""Telling markets, certificates and other results apart, when a verb is given the wrong one."""

import os
from collections.abc import Mapping
from typing import Any, NoReturn

from exactmarket import catalog
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.writer import document
from exactmarket.errors import InputError
from exactmarket.readers.files import jsontext
from exactmarket.readers.files.source import is_workbook, read_bytes, text_of
from exactmarket.runtime.paths import PathLike

_SOLVE = "get one with `exactmarket solve MARKET -o CERT`"
_CERTIFICATE_FIELDS = {"format", "numbers", "witness"}


def is_path(source: Any) -> bool:
    """Rather than an object, or the text of a JSON object."""
    if isinstance(source, str):
        return not source.lstrip().startswith("{") or os.path.exists(source)
    return isinstance(source, os.PathLike)


def path_of(source: object) -> PathLike | None:
    return source if isinstance(source, str | os.PathLike) and is_path(source) else None


def parsed(source: Any) -> Any:
    """What is not a path, with JSON text read."""
    return jsontext.loads(source) if isinstance(source, str) else source


def is_certificate(source: Any) -> bool:
    marked = isinstance(source, Mapping) and isinstance(source.get("format"), str)
    return marked or isinstance(source, Certificate)


def refuse_type(source: Any, wanted: str) -> NoReturn:
    if hasattr(source, "equilibria"):
        way = "give its .market, or one of its .equilibria[k].certificate"
    elif hasattr(source, "open_patterns"):
        way = "a proof belongs to its list, so use the whole result of enumerate_equilibria"
    elif wanted == "market":
        way = "give its .market" if hasattr(source, "market") else "give rows, a dict or a path"
    else:
        way = "give what solve(market) returns"
    raise InputError(f"expected a {wanted}, and got the type {type(source).__name__}; {way}")


def refuse_results(source: Any) -> None:
    """Raise if what should be a market is something that a verb wrote."""
    _refuse_containers(source)
    if isinstance(source, Mapping) and str(source.get("format")).startswith(
        "exactmarket-complete/"
    ):
        raise InputError(
            "this is a proof that a list of equilibria is complete, not a market; check it with "
            "`exactmarket verify FILE`, or save its field 'market' as a file of its own"
        )
    if isinstance(source, Mapping) and str(source.get("format")).startswith("exactmarket-claim/"):
        raise InputError(
            "this is the proof of a claim, not a market; check it with "
            "`exactmarket verify FILE`, or save its field 'market' as a file of its own"
        )
    if isinstance(source, Mapping) and str(source.get("format")).startswith("exactmarket/"):
        raise InputError(
            "this is a certificate, not a market; check it with `exactmarket verify CERT`, "
            "or save its market with `exactmarket export CERT --market -o MARKET`"
        )


def _refuse_containers(source: Any) -> None:
    if not isinstance(source, Mapping) or "format" in source:
        return
    if "equilibria" in source and isinstance(source.get("complete"), bool):
        raise InputError(
            "this lists several equilibria; give the market, or one certificate: "
            "each is at equilibria[k].certificate, to be saved as a file of its own; "
            "to verify that the list is complete, write its proof with "
            "`exactmarket enumerate MARKET --proof FILE`"
        )
    for field in ("certificate", "counterexample"):
        if is_certificate(source.get(field)):
            raise InputError(
                "this is a result with a certificate inside; give the market, "
                f"or save the field {field!r} as a file of its own"
            )


def certificate_document(source: Any) -> Any:
    """The unchecked document in a path, JSON text or an object. Call it within `files.inside`."""
    if isinstance(source, Certificate):
        return document(source)
    if not isinstance(source, str | os.PathLike | Mapping):
        refuse_type(source, "certificate")
    found = _loaded(source) if is_path(source) else parsed(source)
    _refuse_containers(found)
    if isinstance(found, Mapping) and found.keys() & {"values", "valuations"}:
        raise InputError(f"this is a market, not a certificate; {_SOLVE}")
    if not isinstance(found, Mapping) or not found.keys() & _CERTIFICATE_FIELDS:
        raise InputError(f"this JSON is not a certificate; if it is a market, {_SOLVE}")
    return found


def _loaded(path: Any) -> Any:
    if not os.path.isfile(path) and any(entry.name == path for entry in catalog.entries()):
        raise InputError(f"this is a market in the catalog, not a certificate; {_SOLVE}")
    if not os.path.isfile(path) and catalog.family_named(path):
        raise InputError(f"this is a family in the catalog, not a certificate; {_SOLVE}")
    if is_workbook(data := read_bytes(path)):
        raise InputError(f"this is a workbook, not a certificate; if it is a market, {_SOLVE}")
    if not jsontext.is_json(text := text_of(data)) and '"format":' not in text:
        raise InputError(f"this is a table or text, not a certificate; if it is a market, {_SOLVE}")
    return jsontext.loads(text)
