"""A user's own guide, named as package.module:name."""

from __future__ import annotations

import importlib
import inspect
import os
import sys
from typing import TYPE_CHECKING

from namo_core.errors import Cancelled, InputError

if TYPE_CHECKING:
    from namo_planner.guides.base import Guide


def load_guide(spec: str) -> Guide:
    """Return the function or callable object that `spec` names. A class is instantiated with no arguments."""
    module_name, _, name = spec.partition(":")
    if not all(part.isidentifier() for part in (*module_name.split("."), name)):
        raise InputError(f"guide: {spec!r} is not one of geometric, llm, erring, none, package.module:name")
    # Unlike `python`, an installed command does not look in the working directory.
    # At the end of the path, that directory hides no installed module.
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        guide = getattr(importlib.import_module(module_name), name)
        if inspect.isclass(guide):
            guide = guide()
    except Cancelled:
        raise
    except Exception as error:
        raise InputError(f"guide: cannot load {spec}: {type(error).__name__}: {error}") from error
    if not callable(guide):
        raise InputError(f"guide: {spec} is not a function that takes a Question")
    return guide
