"""Parses and labels the rows of a comparison. Each is a method with settings of its own."""

from __future__ import annotations

import re
from dataclasses import fields, replace
from typing import Any, Dict, List, NamedTuple, Tuple

from namo_core.configuration.plugins import names_plugin
from namo_core.configuration.settings import METHODS, Settings
from namo_core.configuration.text_file import blaming, choices_hint
from namo_core.errors import InputError

BASELINE = "namo-sa"


class Study(NamedTuple):
    scenarios: Tuple[str, ...]
    methods: str


_PAIRS = [f"namo-llm:p_rand={p_rand}:p_obs={p_obs}" for p_obs in (0.2, 0.8) for p_rand in (0.2, 0.8)]

STUDIES = {
    "table": Study(
        ("case1", "case2", "case3", "case4"), ",".join((BASELINE, "random-tree", *_PAIRS, "llm-plan", "namo"))
    ),
    "p-loc": Study(("case1",), ",".join(f"namo-llm:p_rand=0.8:p_obs=0.8:p_loc={p}" for p in (0, 0.5, 0.9))),
    "mistakes": Study(
        ("case2",),
        ",".join(
            f"{method}:guide=erring:error_rate={rate}"
            for method in ("namo-llm", "llm-plan", "namo")
            for rate in (0, 0.25, 0.5, 1)
        ),
    ),
}

_TYPES = {
    entry.name: entry.metadata["type"] for entry in fields(Settings) if entry.name not in ("method", "seed")
}
_NOT_IN_A_LABEL = {"guide", "p_rand", "p_obs", "model", "base_url", "error_rate"}


def parse_variants(methods: str, common: Settings) -> List[Settings]:
    """Return the settings of each entry in "METHOD[:setting=value...],...". `common` gives what one leaves out."""
    variants: List[Settings] = []
    for spec in map(str.strip, methods.split(",")):
        with blaming("--methods"):
            variant = _parse(spec, common)
        if variant not in variants:
            variants.append(variant)
    return variants


def method_label(settings: Settings) -> str:
    """Return the method's name, followed by each setting that is not at its default."""
    own, used, defaults = METHODS[settings.base_method], settings.resolved, Settings()
    words = [settings.method]
    if settings.method == "namo-llm" or (used.p_rand, used.p_obs) != (own.p_rand, own.p_obs):
        words.append(f"({used.p_rand:g}, {used.p_obs:g})")
    for name, kind in _TYPES.items():
        value = getattr(settings, name)
        if name not in _NOT_IN_A_LABEL and value != getattr(defaults, name):
            words.append(f"{name}={value:g}" if kind is float else f"{name}={value}")
    return " ".join(words)


def guide_label(settings: Settings) -> str:
    """Return the guide's name for a table. The geometric guide is labelled a stand-in where it replaces a model."""
    guide = settings.resolved.guide
    if guide == "llm":
        return f"llm {settings.model}"
    if guide == "erring":
        return f"geometric, {100 * settings.error_rate:g}% wrong"
    stands_in = guide == "geometric" and METHODS[settings.base_method].guide == "llm"
    return "geometric stand-in" if stands_in else guide


def _parse(spec: str, common: Settings) -> Settings:
    # A value may hold a colon, as the name of a user's guide does.
    method, *assignments = re.split(r":(?=[\w-]+=)", spec)
    if method not in METHODS and not names_plugin(method):
        raise InputError(
            f"{method!r} is not a method, nor package.module:Name; {choices_hint(method, METHODS)}"
        )
    base = Settings(method).base_method
    # A model costs money, so it is used only when asked for by name.
    values: Dict[str, Any] = {"guide": None if METHODS[base].guide == "none" else common.guide or "geometric"}
    if base not in ("namo", "namo-llm"):
        values.update(p_rand=None, p_obs=None)  # These two define the other methods.
    for assignment in assignments:
        name, _, text = assignment.partition("=")
        name = name.replace("-", "_")
        if name not in _TYPES:
            raise InputError(f"{name!r} is not a setting; {choices_hint(name, _TYPES)}")
        try:
            values[name] = _TYPES[name](text.replace("+", ",") if name == "without" else text)
        except ValueError:
            values[name] = text  # Settings says what is wrong with it.
    settings = replace(common, method=method, **values)
    return settings.with_method_defaults()
