"""Hydra's perception errors, as options of the embedded simulator."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Iterable

from namo_core.actions import Carry
from namo_core.errors import InputError
from namo_core.result import RunResult


@dataclass(frozen=True)
class Faults:
    """An object is reported up to `noise` metres and `yaw` radians off, and `late` sensor readings late.

    Two objects whose centres are within `merge` metres are reported as one. `duplicates` is the share of
    objects that are reported twice.
    """

    noise: float = 0.0
    yaw: float = 0.0
    merge: float = 0.0
    late: int = 0
    duplicates: float = 0.0

    def __post_init__(self) -> None:
        for name, high in (("noise", 1), ("yaw", math.pi), ("merge", 1), ("late", 1000), ("duplicates", 1)):
            if not 0 <= getattr(self, name) <= high:
                raise InputError(f"{name}: {getattr(self, name)} is not between 0 and {high:g}")


HYDRA = Faults(noise=0.03, yaw=math.radians(12), merge=0.2, late=3, duplicates=0.3)
"""About what recordings of the real node show."""


def parse_faults(text: str) -> Faults:
    """`hydra`, or pairs such as `noise=0.03,late=5`. Pairs after `hydra` change its values."""
    names, values = [entry.name for entry in fields(Faults)], {}
    for part in map(str.strip, text.split(",")):
        name, _, value = part.partition("=")
        if part == "hydra":
            values.update(vars(HYDRA))
        elif name not in names:
            raise InputError(f"{part!r} is neither hydra nor NAME=VALUE with a name from {', '.join(names)}")
        else:
            try:
                values[name] = int(value) if name == "late" else float(value)
            except ValueError:
                raise InputError(f"{name}: {value!r} is not a {'whole ' * (name == 'late')}number") from None
    return Faults(**values)


def in_true_terms(result: RunResult, carries: Iterable[Carry]) -> RunResult:
    """The result with the ids, grasps and yaws of the true `carries`, so that its record can be checked."""
    true = iter(carries)
    actions = (
        replace(next(true, step), path=step.path) if isinstance(step, Carry) else step
        for step in result.actions
    )
    return replace(result, actions=tuple(actions))
