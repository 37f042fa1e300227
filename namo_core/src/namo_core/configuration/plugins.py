"""Loads a user's own guide or method, which the settings name as package.module:name."""

from __future__ import annotations

import importlib
import inspect
import os
import sys
from typing import Any, Callable, NamedTuple, Optional

from namo_core.errors import Cancelled, InputError


class OwnMethod(NamedTuple):
    """The parts of a user's method. Each that is None is left to method namo."""

    solve: Optional[Callable[..., Any]]
    place: Optional[Callable[..., Any]]
    decide: Optional[Callable[..., Any]]


def names_plugin(text: str) -> bool:
    """Return whether text has the form package.module:name."""
    module_name, _, name = text.partition(":")
    return all(part.isidentifier() for part in (*module_name.split("."), name))


def load_plugin(setting: str, spec: str) -> Any:
    """Return the object that `spec` names, or a new instance if that is a class. An InputError names the `setting`."""
    module_name, _, name = spec.partition(":")
    # Unlike `python`, an installed command does not look in the working directory.
    # At the end of the path, that directory hides no installed module.
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        found = getattr(importlib.import_module(module_name), name)
        return found() if inspect.isclass(found) else found
    except Cancelled:
        raise
    except Exception as error:
        raise InputError(f"{setting}: cannot load {spec}: {type(error).__name__}: {error}") from error


def load_method(spec: str) -> OwnMethod:
    """Return the parts of a new instance of a user's method. Raises InputError if it has none."""
    instance = load_plugin("method", spec)
    parts = (getattr(instance, name, None) for name in OwnMethod._fields)
    method = OwnMethod(*(part if callable(part) else None for part in parts))
    if not any(method):
        raise InputError(f"method: {spec} must be a class with a method solve, place or decide")
    return method
