"""Rewrite the parts of the manual that are made from the code: the table of recoveries, and the parameter reference.

Run: python scripts/update_manual.py
"""

import inspect
import json
import math
import re
from dataclasses import fields
from pathlib import Path

from namo_core.configuration.config import Config
from namo_core.configuration.sections import ClassEntry, Section
from namo_core.configuration.settings import Settings
from namo_decision.recoveries.table import RECOVERIES

DOCS = Path(__file__).resolve().parents[1] / "docs"
GENERATED = re.compile(r"(<!-- begin generated: (\w+) -->\n).*?(<!-- end generated -->)", re.DOTALL)


def table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def summary(cls):
    """Return the first paragraph of a class's docstring, on one line."""
    return " ".join(inspect.getdoc(cls).split("\n\n")[0].split())


def recoveries():
    rows = [
        [f"`{cause.value}`", ", ".join(f"`{kind.__name__}`" for kind in kinds) or "none"]
        for cause, kinds in RECOVERIES.items()
    ]
    kinds = sorted({kind for row in RECOVERIES.values() for kind in row}, key=lambda kind: kind.__name__)
    descriptions = [[f"`{kind.__name__}`", summary(kind)] for kind in kinds]
    return (
        table(["cause", "recoveries, in order"], rows)
        + "\n"
        + table(["recovery", "what it does"], descriptions)
    )


def default_text(value):
    """Return a default as it would be written in YAML."""
    if value is None:
        return "not set"
    if isinstance(value, float):
        return f"`{value:g}`"
    return f"`{value}`" if isinstance(value, str) and value else f"`{json.dumps(value)}`"


def section_table(section, prefix):
    rows = [
        [
            f"`{prefix}{field.alias or name}`",
            default_text(field.get_default(call_default_factory=True)),
            field.description,
        ]
        for name, field in section.model_fields.items()
        if not isinstance(field.default, Section) and name not in ("classes", "tuning")
    ]
    return table(["key", "default", "meaning"], rows)


def sections():
    parts = [f"## General\n\n{section_table(Config, '')}"]
    named = [
        (field.alias or name, type(field.default))
        for name, field in Config.model_fields.items()
        if isinstance(field.default, Section)
    ]
    for key, section in [*named, ("classes/NAME", ClassEntry)]:
        parts.append(f"## `{key}`\n\n{summary(section)}\n\n{section_table(section, key + '/')}")
    return "\n".join(parts)


def settings():
    rows = []
    for entry in fields(Settings):
        low, high = entry.metadata["range"]
        limits = f"at least {low}" if high == math.inf else f"{low} to {high}"
        default = "the method's" if entry.default is None else default_text(entry.default)
        rows.append(
            [
                f"`{entry.name}`",
                default,
                "" if entry.metadata["type"] is str else limits,
                entry.metadata["help"],
            ]
        )
    return table(["setting", "default", "range", "meaning"], rows)


PARTS = {"recoveries": recoveries, "sections": sections, "settings": settings}


def updated(text):
    """Return a page with each of its generated parts made anew."""
    return GENERATED.sub(lambda match: match[1] + PARTS[match[2]]() + match[3], text)


if __name__ == "__main__":
    for page in DOCS.glob("*.md"):
        page.write_text(updated(page.read_text(encoding="utf-8")), encoding="utf-8")
