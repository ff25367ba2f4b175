"""A recipe as a JSON file, for `inspect --save` and `--reading`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from exactmarket.errors import InputError
from exactmarket.readers import options
from exactmarket.readers.files import jsontext
from exactmarket.readers.files.source import read_bytes, text_of
from exactmarket.readers.options import FILES_BESIDE, OPTIONS, SWITCH, Recipe
from exactmarket.runtime.paths import STDIN, PathLike, inside
from exactmarket.wording import quote

FORMAT = "exactmarket-reading/1"


def document(recipe: Recipe, folder: PathLike) -> dict[str, object]:
    """For a file in this folder, from which it names the files beside the market."""
    fields: dict[str, Any] = {name: recipe.get(name) for name in OPTIONS if name in recipe}
    for name in FILES_BESIDE:
        if isinstance(fields.get(name), str) and fields[name] != STDIN:
            fields[name] = Path(os.path.relpath(fields[name], folder)).as_posix()
    return {"format": FORMAT, **fields}


def completed(keywords: Mapping[str, Any]) -> Recipe:
    """The recipe that the keyword `reading` names, if any, as the other keywords edit it."""
    recipe = options.given({k: v for k, v in keywords.items() if k not in ("reading", "strict")})
    if (path := keywords.get("reading")) is not None:
        saved = load(path)
        joined: dict[str, object] = {
            name: options.entries(saved, name) + options.entries(recipe, name)
            for name in ("skip_rows", "keep_rows", "ignore_columns", "blank")
            if name in saved
        }
        recipe = options.edited(saved, {**recipe, **joined})
    options.require_consistent(recipe)
    return recipe


def load(path: PathLike) -> Recipe:
    with inside(path):
        return _checked(jsontext.loads(text_of(read_bytes(path))), os.path.dirname(path))


def _checked(found: object, folder: str) -> Recipe:
    if not isinstance(found, dict) or found.pop("format", FORMAT) != FORMAT:
        raise InputError(f"this is not a recipe in the format {FORMAT}")
    for name, value in found.items():
        if name not in Recipe.__annotations__:
            raise InputError(f"{quote(name)} is not a field of a recipe")
        is_switch = OPTIONS[name].typed == SWITCH
        if value is not None and is_switch != isinstance(value, bool):
            raise InputError(f"{quote(name)} must {'' if is_switch else 'not '}be true or false")
        if name in FILES_BESIDE and isinstance(value, str) and value != STDIN:
            found[name] = os.path.normpath(os.path.join(folder, value))
    return options.given(found)
