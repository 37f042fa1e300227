"""The built-in skills, for the solvers that are specialised to one of them."""

from typing import cast

from namo_core.skills.haul.skill import HaulSkill
from namo_core.skills.registry import skill_named
from namo_core.values.grasp import HAUL, LIFT, PUSH

LIFT_SKILL, PUSH_SKILL = skill_named(LIFT), skill_named(PUSH)
HAUL_SKILL = cast(HaulSkill, skill_named(HAUL))
