"""Keeps `ways`, the earlier name of `skills`, working on the command line and in `generate_house`."""

from __future__ import annotations

import argparse
from typing import Any, Callable, Dict, Optional, Sequence

from namo_core.errors import InputError
from namo_core.values.grasp import LIFT

House = Dict[str, Any]


def add_ways_flag(parser: argparse.ArgumentParser, choices: Sequence[str]) -> None:
    """Accept `--ways` for `--skills`, without showing it in the help."""
    parser.add_argument(
        "--ways", dest="skills", choices=choices, default=argparse.SUPPRESS, help=argparse.SUPPRESS
    )


def accepting_ways(generate: Callable[..., House]) -> Callable[..., House]:
    """Return `generate_house` with its released second argument, `ways`.

    A call that does not pass `skills=` gets the mapping that it always got, with the key `ways`. So a released
    program can still read and set `house["robot"]["ways"]`, and the mapping stays a plain dict that YAML can dump.
    """

    def generate_house(
        seed: int,
        ways: str = LIFT,
        hard: bool = False,
        *,
        skills: Optional[str] = None,
        footprint: Any = None,
    ) -> House:
        if skills is not None:
            if ways != LIFT:
                raise InputError("ways: is the earlier name of skills; keep one of the two")
            return generate(seed, skills=skills, hard=hard, footprint=footprint)
        house = generate(seed, skills=ways, hard=hard, footprint=footprint)
        house["robot"] = _with_ways_key(house["robot"])
        house["classes"] = {name: _with_ways_key(kind) for name, kind in house["classes"].items()}
        return house

    generate_house.__doc__ = generate.__doc__
    generate_house.__module__, generate_house.__qualname__ = generate.__module__, generate.__qualname__
    return generate_house


def _with_ways_key(section: Dict[str, Any]) -> Dict[str, Any]:
    return {"ways" if key == "skills" else key: value for key, value in section.items()}
