"""The keys of a run record that a replay reads."""

from __future__ import annotations

from typing import Any, List, Literal, Mapping, Optional

from pydantic import BaseModel, Field, field_validator, model_validator
from typing_extensions import Annotated

from namo_core.values.actions import FIRST_HITCH, FIRST_SIDE, Action, Carry, Haul, Move, Push
from namo_core.values.geometry import Point, Pose
from namo_core.values.result import Outcome
from namo_sim.files.fields import Count, Name, Number, shaped, validated
from namo_sim.files.schema import XyYaw


class ActionEntry(BaseModel):
    type: Literal["move", "carry", "push", "haul"]
    path: List[XyYaw]
    object: Optional[Name] = None
    grasp: Optional[Count] = None
    to: Optional[Annotated[List[Number], shaped("[x, y, yaw]", 3)]] = None

    @field_validator("path")
    @classmethod
    def _has_a_point(cls, path: List[List[float]]) -> List[List[float]]:
        if not path:
            raise ValueError("needs at least one point")
        return path

    @model_validator(mode="after")
    def _is_whole(self) -> ActionEntry:
        needed = {"move": (), "push": ("object", "to")}.get(self.type, ("object", "grasp", "to"))
        missing = [key for key in needed if getattr(self, key) is None]
        if missing:
            raise ValueError(f"a {self.type} needs {', '.join(missing)}")
        if self.type == "haul" and any(len(point) != 3 for point in self.path):
            raise ValueError("a haul's path needs the robot's heading at each point")
        return self

    def action(self) -> Action:
        path = tuple(Point(*point[:2]) for point in self.path)
        if self.type == "move" or self.object is None or self.to is None:
            return Move(path)
        if self.type == "push":
            return Push(self.object, FIRST_SIDE, Pose(*self.to), path)
        if self.type == "haul":
            track = [Pose(*point) for point in self.path]
            return Haul.along(self.object, FIRST_HITCH + (self.grasp or 0), Pose(*self.to), track)
        return Carry(self.object, self.grasp or 0, Pose(*self.to), path)


class RecordFile(BaseModel):
    outcome: Outcome
    relocations: Count
    distance_m: Number
    actions: List[ActionEntry]
    trace: List[Annotated[List[Number], shaped("[t, x, y]", 3)]] = Field(default_factory=list)


def parse_record(record: Mapping[str, Any]) -> RecordFile:
    return validated(RecordFile, dict(record))
