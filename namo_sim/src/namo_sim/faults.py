"""The option `--faults`: errors of perception and pose that the embedded simulator can add."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import Any, Dict

from namo_core.errors import InputError

NO_RETURNS = ("inf", "zero", "max")
ROBOT_MARGIN = 0.06
"""The safety margin under `--faults robot`, in metres: 3 cm for a jump of the pose, and as much again for drift."""


@dataclass(frozen=True)
class Faults:
    """The errors to simulate: either Hydra's, or a robot's.

    Hydra's errors: an object is reported up to `noise` metres and `yaw` radians off, and `late` sensor readings late.
    Two objects whose centres are within `merge` metres are reported as one. `duplicates` is the share of objects that
    are reported twice.

    A robot's errors, with `robot`: a pose that drifts and jumps, a laser with noise and dropouts, and a noisy
    detector. `no_return` is what that laser sends for a ray that met nothing.
    """

    noise: float = 0.0
    yaw: float = 0.0
    merge: float = 0.0
    late: int = 0
    duplicates: float = 0.0
    robot: bool = False
    no_return: str = "inf"

    def __post_init__(self) -> None:
        for name, high in (("noise", 1), ("yaw", math.pi), ("merge", 1), ("late", 1000), ("duplicates", 1)):
            if not 0 <= getattr(self, name) <= high:
                raise InputError(f"{name}: {getattr(self, name)} is not between 0 and {high:g}")
        if self.no_return not in NO_RETURNS:
            raise InputError(f"no_return: {self.no_return!r} is not one of {', '.join(NO_RETURNS)}")
        if self.robot and any((self.noise, self.yaw, self.merge, self.late, self.duplicates)):
            raise InputError("robot does not go with Hydra's errors")
        if not self.robot and self.no_return != "inf":
            raise InputError("no_return goes with robot, as in robot,no_return=zero")


HYDRA = Faults(noise=0.03, yaw=math.radians(12), merge=0.2, late=3, duplicates=0.3)
"""`--faults hydra`: about the errors that recordings of the real Hydra node show."""


def parse_faults(text: str) -> Faults:
    """Parse the text of `--faults`: `hydra`, `robot`, or pairs such as `noise=0.03,late=5`.

    Pairs after a name change its values.
    """
    names = [entry.name for entry in fields(Faults) if entry.name != "robot"]
    values: Dict[str, Any] = {}
    for part in map(str.strip, text.split(",")):
        name, _, value = part.partition("=")
        if part == "hydra":
            values.update({key: value for key, value in vars(HYDRA).items() if value != getattr(Faults, key)})
        elif part == "robot":
            values[part] = True
        elif name not in names:
            raise InputError(
                f"{part!r} is not hydra, robot, or NAME=VALUE with a name from {', '.join(names)}"
            )
        elif name == "no_return":
            values[name] = value
        else:
            try:
                values[name] = int(value) if name == "late" else float(value)
            except ValueError:
                wanted = "a whole number" if name == "late" else "a number"
                raise InputError(f"{name}: {value!r} is not {wanted}") from None
    return Faults(**values)
