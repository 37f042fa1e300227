"""The keys of a run record that are checked when it is read."""

from __future__ import annotations

from typing import Any, Dict, List, Mapping, Optional, Union

from pydantic import BaseModel, Field, field_validator, model_validator
from typing_extensions import Annotated

from namo_core.configuration.fields import Count, Name, Number, shaped, validated
from namo_core.skills.base import Controller, Skill
from namo_core.skills.registry import all_skills
from namo_core.values.actions import Action, Move
from namo_core.values.geometry import Point, Pose
from namo_core.values.result import Outcome
from namo_sim.files.schema import XyYaw


class ActionEntry(BaseModel):
    """One entry of `actions`. Which keys it needs follows from the traits of the skill that its `type` names."""

    type: str
    path: List[XyYaw]
    object: Optional[Name] = None
    grasp: Optional[Count] = None
    to: Optional[Annotated[List[Number], shaped("[x, y, yaw]", 3)]] = None

    @field_validator("type")
    @classmethod
    def _is_known(cls, name: str) -> str:
        known = ["move", *_skills_by_record_type()]
        if name not in known:
            raise ValueError(f"must be one of {', '.join(known)}")
        return name

    @field_validator("path")
    @classmethod
    def _has_a_point(cls, path: List[List[float]]) -> List[List[float]]:
        if not path:
            raise ValueError("needs at least one point")
        return path

    @model_validator(mode="after")
    def _is_whole(self) -> ActionEntry:
        skill = _skills_by_record_type().get(self.type)
        if skill is None:
            return self
        needed = ("object", "grasp", "to") if skill.holds_load else ("object", "to")
        missing = [key for key in needed if getattr(self, key) is None]
        if missing:
            raise ValueError(f"a {self.type} needs {', '.join(missing)}")
        if skill.controller is Controller.TRACK and any(len(point) != 3 for point in self.path):
            raise ValueError(f"a {self.type}'s path needs the robot's heading at each point")
        return self

    def action(self) -> Action:
        skill, path = _skills_by_record_type().get(self.type), tuple(Point(*point[:2]) for point in self.path)
        has_headings = all(len(point) == 3 for point in self.path)
        headings = tuple(point[2] for point in self.path) if has_headings else ()
        if skill is None or self.object is None or self.to is None:
            return Move(path, headings)
        return skill.action_type(self.object, self.grasp or 0, Pose(*self.to), path, headings)


def _skills_by_record_type() -> Dict[str, Skill]:
    return {skill.record_type: skill for skill in all_skills()}


class _Totals(BaseModel):
    outcome: Outcome
    cause: Optional[str] = None
    """Any text: older records have no cause, and newer ones may have one that is not in `Cause` yet."""
    relocations: Count
    distance_m: Number


class RecordFile(_Totals):
    """The record of a run to one goal. Only one of a day's `runs` has `changes`."""

    changes: List[Name] = Field(default_factory=list)
    actions: List[ActionEntry]
    trace: List[Annotated[List[Number], shaped("[t, x, y]", 3)]] = Field(default_factory=list)


class DayRecordFile(_Totals):
    runs: List[RecordFile]


def parse_record(record: Mapping[str, Any]) -> Union[RecordFile, DayRecordFile]:
    """Return the checked keys of a record. Raises InputError if one is missing or has the wrong type."""
    if "runs" in record and "actions" not in record:
        return validated(DayRecordFile, dict(record))
    return validated(RecordFile, dict(record))
