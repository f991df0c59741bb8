"""The schemas of workflow/schemas: their defaults, and their errors in plain words.

Beyond JSON Schema, an object that lists `properties` allows no others, and a string with
`format: file` or `format: file-or-url` must name a file that exists.
"""

import math
import os
import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from poolpy_core.errors import listing, suggestion
from poolpy_core.tables import parse_number
from poolpy_seq.bundle import ROOT

Schema = Mapping[str, Any]

_URL = re.compile(r"(https?|ftp)://")
_TYPE_NAMES = {
    "array": "a list such as [a, b]",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "empty",
    "number": "a number",
    "object": "a section of indented 'key: value' lines",
    "string": "text",
}
_BOUNDS = {
    "minimum": "at least",
    "maximum": "at most",
    "exclusiveMinimum": "above",
    "exclusiveMaximum": "below",
}


@cache
def load_schema(file_name: str) -> Schema:
    """A schema, with the section files that it refers to put in place."""
    schema = yaml.safe_load((ROOT / "workflow/schemas" / file_name).read_text(encoding="utf-8"))
    for key, part in schema["properties"].items():
        if "$ref" in part:
            schema["properties"][key] = load_schema(part["$ref"])
    return schema


def normalised(value: Any, schema: Schema) -> Any:
    """The value as it was meant: empty keys left out, `1e-5` a number, `biomek` a list of one."""
    if isinstance(value, Mapping):
        known = schema.get("properties", {})
        return {
            str(key): normalised(item, known.get(key, {}))
            for key, item in value.items()
            if item is not None or key not in known
        }
    types = _types(schema)
    if types == ["array"] or ("array" in types and isinstance(value, list)):
        items = value if isinstance(value, list | tuple) else [value]
        return [normalised(item, schema.get("items", {})) for item in items]
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, str):
        value = _from_text(value, schema)
    if isinstance(value, float) and "integer" in types and value.is_integer():
        return int(value)
    return value


def with_defaults(value: Mapping[str, Any], schema: Schema) -> dict[str, Any]:
    """Every key of the schema: as given, or else its default, or else None."""
    return {
        key: with_defaults(value.get(key, {}), part)
        if "properties" in part
        else deepcopy(value.get(key, part.get("default")))
        for key, part in schema["properties"].items()
    }


def complaints(
    value: Any, schema: Schema, place: tuple[str, ...] = (), *, must_exist: bool = True
) -> Iterator[tuple[str, str]]:
    """Each key that is wrong, as `section.key`, with the rest of a sentence that says how.

    Without `must_exist`, a file that is named may be missing.
    """
    key = ".".join(place)
    if isinstance(value, Mapping) and "properties" in schema:
        known = schema["properties"]
        for name in schema.get("required", ()):
            if name not in value:
                yield ".".join([*place, name]), "is missing. Fill it in."
        for name, item in value.items():
            if name in known:
                yield from complaints(item, known[name], (*place, name), must_exist=must_exist)
            else:
                yield ".".join([*place, name]), f"is not a known key.{_nearest(name, schema)}"
    elif isinstance(value, float) and not math.isfinite(value):
        yield key, f"must be a finite number, not {value}."
    elif errors := list(Draft202012Validator(schema).iter_errors(value)):
        yield key, _in_words(errors[0])
    elif isinstance(value, list) and "items" in schema:
        for item in value:
            yield from ((key, text) for _, text in complaints(item, schema["items"], place))
    elif isinstance(value, str) and _names_file(value, schema):
        yield from ((key, fault) for fault in _file_faults(value, must_exist))


def _file_faults(name: str, must_exist: bool) -> Iterator[str]:
    """Why a file cannot be an input, if it cannot."""
    path = Path(name)
    if "{" in name or "}" in name:
        yield f"names {name}, and Snakemake reads braces as wildcards. Rename the file."
    elif os.path.isdir(path):  # noqa: PTH112 (Path raises on a name too long or a locked folder)
        yield f"names {name}, which is a folder. Give a file."
    elif os.access(path, os.F_OK):
        if not os.access(path, os.R_OK):
            yield f"names {name}, which you may not read. Change its permissions."
    elif must_exist:
        yield f"names {name}, which does not exist. Relative paths start from {Path.cwd()}."


def _types(schema: Schema) -> list[str]:
    types = schema.get("type", [])
    alternatives = [name for option in schema.get("anyOf", ()) for name in _types(option)]
    return [types] if isinstance(types, str) else [*types, *alternatives]


def _from_text(text: str, schema: Schema) -> Any:
    # YAML 1.1 reads 1e-5 as text, and `--config` hands nested values over as text.
    types = _types(schema)
    if "boolean" in types and text.casefold() in ("true", "false"):
        return text.casefold() == "true"
    if "number" in types or "integer" in types:
        try:
            return parse_number(text)
        except ValueError:
            pass
    return expanded(text) if _names_file(text, schema) else text


def expanded(path: str) -> str:
    """A user's path with `~` resolved and without `./` or `//`, which Snakemake warns about."""
    return str(Path(os.path.expanduser(path)))  # noqa: PTH111 (Path raises on an unknown user)


def _names_file(text: str, schema: Schema) -> bool:
    kind = schema.get("format")
    return kind == "file" or (kind == "file-or-url" and not _URL.match(text))


def _nearest(name: str, schema: Schema) -> str:
    known = schema["properties"]
    for section, part in known.items():
        if name in part.get("properties", {}):
            return f" Did you mean '{section}.{name}'? Indent it under '{section}:'."
    return suggestion(name, known) or f" The keys here are {listing(list(known), most=20)}."


def _in_words(error: ValidationError) -> str:
    given, wanted = error.instance, error.validator_value
    if error.validator == "enum":
        options = list(map(str, wanted))
        hint = suggestion(str(given), options)
        return f"must be one of {listing(options, most=20)}, not {given!r}.{hint}"
    if error.validator == "type":
        kinds = " or ".join(_TYPE_NAMES[name] for name in _types(error.schema))
        hint = " Put it in quotes." if kinds == "text" and isinstance(given, int | float) else ""
        return f"must be {kinds}, not {given!r}.{hint}"
    if error.validator in _BOUNDS:
        return f"must be {_BOUNDS[error.validator]} {wanted}, not {given!r}."
    if error.validator in ("pattern", "anyOf") and "description" in error.schema:
        return f"cannot be {given!r}. {error.schema['description']}"
    return f"cannot be {given!r}: {error.message}."
