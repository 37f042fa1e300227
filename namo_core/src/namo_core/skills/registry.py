"""The table of skills."""

from __future__ import annotations

from typing import Dict, Iterable, List, Set

from namo_core.errors import InputError
from namo_core.skills.base import Controller, Skill
from namo_core.skills.haul.skill import HaulSkill
from namo_core.skills.lift.skill import LiftSkill
from namo_core.skills.push.skill import PushSkill
from namo_core.values.grasp import Grasp, known_skill_names
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot

_skills: Dict[str, Skill] = {skill.name: skill for skill in (LiftSkill(), PushSkill(), HaulSkill())}


def register_skill(skill: Skill) -> None:
    """Add a skill, so that robots and object classes may list its name. Call it before a scenario is loaded."""
    for other in _skills.values():
        if skill.name == other.name or skill.record_type in (other.record_type, "move"):
            raise InputError(f"skill {skill.name!r}: its name or its record_type is taken; choose another")
    if skill.action_type.skill != skill.name:
        raise InputError(
            f"skill {skill.name!r}: set `skill = {skill.name!r}` in {skill.action_type.__name__}"
        )
    _skills[skill.name] = skill
    known_skill_names.append(skill.name)


def unregister_skill(name: str) -> None:
    """Remove a skill that `register_skill` has added."""
    del _skills[name]
    known_skill_names.remove(name)


def all_skills() -> List[Skill]:
    """Return every skill, in the order of registration. Ties between skills are broken in that order."""
    return list(_skills.values())


def skill_named(name: str) -> Skill:
    return _skills[name]


def skill_of(grasp: Grasp) -> Skill:
    return _skills[grasp.skill]


def skills_for(item: MapObject, robot: Robot) -> List[Skill]:
    """Return the skills with which a robot can move an object: those that it and the object's class both list."""
    if not item.movable:
        return []
    return [skill for name, skill in _skills.items() if name in item.kind.skills and name in robot.skills]


def needs_cmd_vel(robot: Robot, skill_names: Iterable[str]) -> bool:
    """Return whether NAMO must drive the base itself at times: for a skill, or to take a footprint through a gap."""
    return bool(robot.footprint or controllers_of(skill_names) - {Controller.DRIVE})


def controllers_of(skill_names: Iterable[str]) -> Set[Controller]:
    """Return the controllers that some skills need."""
    return {_skills[name].controller for name in skill_names}
