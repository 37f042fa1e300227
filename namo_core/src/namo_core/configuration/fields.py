"""The value types of the file formats, and the translation of pydantic's errors into plain messages."""

from __future__ import annotations

import difflib
import math
import re
import unicodedata
from collections import Counter
from typing import Any, Dict, Sequence, Type, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from typing_extensions import Annotated

from namo_core.compat.renamed import current_key
from namo_core.configuration.size_limits import MAX_NAME, MIN_POSITIVE
from namo_core.configuration.text_file import choices_hint
from namo_core.configuration.yaml_tree import key_name, shown
from namo_core.errors import InputError
from namo_core.values.checks import MAX_METRES

_Model = TypeVar("_Model", bound=BaseModel)


def describe(value: Any) -> str:
    """Return a short description of a value for an error message."""
    if isinstance(value, (list, tuple, dict)):
        return "a mapping" if isinstance(value, dict) else "a list"
    return "an empty value" if value is None else shown(repr(value))


def to_number(value: Any) -> float:
    """Convert a value from a file to a finite float. Raises ValueError with a message for the user."""
    if isinstance(value, str):
        text = re.sub("[\N{MINUS SIGN}\N{EN DASH}]", "-", unicodedata.normalize("NFKC", value).strip())
        if re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", text):
            raise ValueError(f"{describe(value)} has a decimal comma; write {text.replace(',', '.')}")
        spelt: Any = re.sub(r"(?i)\.(nan|inf)$", r"\1", text)
    else:
        spelt = None if isinstance(value, bool) else value
    try:
        number = float(spelt)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{describe(value)} is not a number") from None
    if not math.isfinite(number):
        raise ValueError(f"{describe(value)} is not a finite number")
    if abs(number) > MAX_METRES:
        raise ValueError(f"{describe(value)} is past the limit of {MAX_METRES:,.0f}")
    return number


def _positive(number: float) -> float:
    if number <= 0:
        raise ValueError(f"must be greater than 0, not {number:g}")
    if number < MIN_POSITIVE:
        raise ValueError(f"{number:g} is below the limit of {MIN_POSITIVE:g}")
    return number


def _count(value: Any) -> int:
    number = to_number(value)
    if number < 0 or not number.is_integer():
        raise ValueError(f"{describe(value)} is not a whole number of at least 0")
    return int(number)


def _name(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, (str, int, float)):
        raise ValueError(f"{describe(value)} is not a name")
    # One system saves an accent with its letter, another after it.
    name = unicodedata.normalize("NFC", str(value)).strip()
    if not 0 < len(name) <= MAX_NAME:
        raise ValueError(f"a name has 1 to {MAX_NAME} characters, not {len(name)}")
    if any(unicodedata.category(letter) in ("Cc", "Cs") or letter in "\ufffe\uffff" for letter in name):
        raise ValueError(f"{describe(value)} holds a control character")
    return name


def shaped(form: str, *lengths: int) -> BeforeValidator:
    """Return a validator for a list with one of some lengths. Messages show the expected list as `form`."""

    def check(value: Any) -> Any:
        if not isinstance(value, (list, tuple)):
            raise ValueError(f"must be {form}, not {describe(value)}")
        if len(value) not in lengths:
            found = f"1 value, {describe(value[0])}" if len(value) == 1 else f"{len(value)} values"
            may_be_split = max(lengths) < len(value) <= 2 * max(lengths)
            hint = " (a decimal comma makes two of one)" if may_be_split else ""
            raise ValueError(f"must be {form}, but has {found}{hint}")
        return value

    return BeforeValidator(check)


def at_most(limit: int) -> BeforeValidator:
    """Return a validator that limits the number of entries."""

    def check(value: Any) -> Any:
        if isinstance(value, (list, tuple, dict)) and len(value) > limit:
            raise ValueError(f"has {len(value):,} entries; the limit is {limit:,}")
        return value

    return BeforeValidator(check)


def _distinct_names(entries: Any) -> Any:
    names = Counter(map(_name, entries) if isinstance(entries, dict) else ())
    for name, count in names.items():
        if count > 1:
            raise ValueError(f"{name!r} is repeated")
    return entries


DISTINCT_NAMES = BeforeValidator(_distinct_names)
"""Refuses two keys that differ as text, but are the same `Name` once they are normalised."""

Number = Annotated[float, BeforeValidator(to_number)]
Positive = Annotated[Number, AfterValidator(_positive)]
Count = Annotated[int, BeforeValidator(_count)]
Name = Annotated[str, BeforeValidator(_name)]


class Section(BaseModel):
    """A mapping that refuses keys that it does not know. A key with no value counts as left out."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, entries: Any) -> Any:
        if not isinstance(entries, dict):
            return entries
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for key in entries:
            if current_key(key) != key and current_key(key) in entries:
                raise _UnknownKey(key, f"is the earlier name of {current_key(key)}; keep one of the two")
            if current_key(key) not in keys:
                hint = "put a space after the colon" if ":" in str(key) else choices_hint(str(key), keys)
                raise _UnknownKey(str(key), f"unknown key; {hint}")
        return {key: value for key, value in entries.items() if value is not None}


class _UnknownKey(ValueError):
    pass


def check_format(document: Any, wanted: str) -> None:
    """Raise InputError for another kind of file or a newer version. Call it before the other keys are checked."""
    if not isinstance(document, dict):
        found = "is empty" if document is None else f"holds {describe(document)}"
        raise InputError(f"{found}, not a mapping with `format: {wanted}`")
    if document.get("format") is None:
        if "image" in document:
            raise InputError("is a map_server map; name it as `map:` in a scenario")
        for key in difflib.get_close_matches("format", list(map(str, document)), n=1, cutoff=0.8):
            if key != "format":
                raise InputError(f"{shown(key)}: unknown key; did you mean 'format'?")
        raise InputError(f"format: is missing; add `format: {wanted}`")
    found, (family, version) = document["format"], wanted.split("/")
    match = re.fullmatch(family + r"/([0-9]{1,9})", found) if isinstance(found, str) else None
    if match and int(match[1]) > int(version):
        raise InputError(f"format: {found} is newer than {wanted}, which this version reads; upgrade namo")
    if found != wanted:
        raise InputError(f"format: must be {wanted}, not {describe(found)}")


def validated(model: Type[_Model], document: Any) -> _Model:
    """Return a document as a model. Raises InputError with the key and the cause of the first error."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InputError(_message(dict(error.errors()[0]))) from None


def _message(fault: Dict[str, Any]) -> str:
    key: Sequence[Any] = [part for part in fault["loc"] if part != "[key]"]
    kind, error = fault["type"], fault.get("ctx", {}).get("error")
    if isinstance(error, _UnknownKey):
        return f"{key_name([*key, error.args[0]])}: {error.args[1]}"
    if kind == "value_error":
        return f"{key_name(key)}: {error}" if key else str(error)
    if kind == "missing":
        return f"{key_name(key)}: is missing"
    wanted = {
        "bool": "true or false",
        "dict": "a mapping",
        "enum": fault.get("ctx", {}).get("expected"),
        "list": "a list",
        "literal": fault.get("ctx", {}).get("expected"),
        "model": "a mapping",
        "string": "text",
    }.get(kind.split("_")[0])
    cause = f"must be {wanted}, not {describe(fault['input'])}" if wanted else fault["msg"]
    return f"{key_name(key)}: {cause}"
