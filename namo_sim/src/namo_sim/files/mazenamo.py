"""Converts the PDDL problems of MazeNamo, the benchmark of Du et al.'s Flax, into scenario files."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any, Dict, List, Tuple

from namo_core.configuration.text_file import InputWarning, blaming, read_text
from namo_core.errors import InputError
from namo_core.values.grasp import LIFT, PUSH
from namo_sim.files.scenarios import parse_scenario
from namo_sim.files.schema import FORMAT

BOX_SIDE = 0.9
ROBOT_RADIUS = 0.4
"""In metres. A square of the maze is 1 m wide, so a box and the robot each fit into one with a little to spare."""

Square = Tuple[int, int]
"""The x and y of a square's lower left corner, in metres."""

_STEPS = {"upto": (0, 1), "downto": (0, -1), "leftto": (-1, 0), "rightto": (1, 0)}
"""`(upTo a b)` says that square a lies one step up from square b."""
_PROBLEM = re.compile(r"\(\s*:domain\s+mazenamo\s*\).*\(\s*:init\b(.*)\(\s*:goal\b(.*)", re.DOTALL)


def import_mazenamo(path: Path) -> Dict[str, Any]:
    """Return the mapping of a scenario file, in which the robot knows the whole maze from the start."""
    with blaming(path):
        match = _PROBLEM.search(re.sub(r";.*", "", read_text(path)).lower())
        if match is None:
            raise InputError("is not a MazeNamo problem, which has (:domain mazenamo), :init and :goal")
        scenario = _convert(path.stem, _Facts(":init", match[1]), _Facts(":goal", match[2]))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # Whoever loads the file gets them.
            parse_scenario(scenario)
    return scenario


class _Facts:
    """The facts in one section of a problem, in lower case."""

    def __init__(self, section: str, text: str) -> None:
        self.section = section
        self._arguments: Dict[str, List[List[str]]] = defaultdict(list)
        for predicate, arguments in re.findall(r"\(\s*([^\s()]+)([^()]*)\)", text):
            self._arguments[predicate].append(arguments.split())

    def of(self, predicate: str, arity: int) -> List[List[str]]:
        """Return the arguments of each fact with a predicate."""
        found = self._arguments[predicate.lower()]
        for arguments in found:
            if len(arguments) != arity:
                fact = " ".join((predicate, *arguments))
                raise InputError(f"{self.section}: ({fact}) must have {arity} arguments")
        return found

    def robot_position(self) -> str:
        found = self.of("rAt", 2)
        if len(found) != 1:
            raise InputError(f"{self.section}: must have one fact (rAt ROBOT POSITION), not {len(found)}")
        return found[0][1]


def _convert(name: str, init: _Facts, goal: _Facts) -> Dict[str, Any]:
    if init.of("upon", 2) or init.of("holding", 2):
        raise InputError(":init: a box is stacked or held, but NAMO's objects all start on the floor")
    squares = _lay_out(init)

    def square(position: str) -> Square:
        if position not in squares:
            raise InputError(
                f"{position}: no upTo, downTo, leftTo or rightTo joins it to the robot's position"
            )
        return squares[position]

    def centre(position: str) -> List[float]:
        return [corner + 0.5 for corner in square(position)]

    movable, light = ({name for (name,) in init.of(kind, 1)} for kind in ("isMoveable", "isLight"))
    fixed, objects = [], []
    for obstacle, position in init.of("oAt", 2):
        if obstacle in movable:
            kind = "light" if obstacle in light else "heavy"
            objects.append({"id": obstacle, "class": kind, "pose": [*centre(position), 0]})
        else:
            x, y = square(position)
            fixed.append({"rect": [x, y, x + 1, y + 1]})
    return {
        "format": FORMAT,
        "name": name,
        "size": [max(axis) + 1 for axis in zip(*squares.values())],
        "resolution": 0.05,
        "robot": {
            "start": centre(init.robot_position()),
            "radius": ROBOT_RADIUS,
            "speed": 0.5,
            "knows": "all",
            "skills": [LIFT, PUSH],
        },
        "sensor": {"range": 3.5},
        "goal": {"center": centre(goal.robot_position()), "radius": 0.25},
        "classes": {
            "heavy": {"size": [BOX_SIDE, BOX_SIDE], "skills": [PUSH]},
            "light": {
                "size": [BOX_SIDE, BOX_SIDE],
                "skills": [LIFT, PUSH],
                "grasps": [[1, 0], [0, 1], [-1, 0], [0, -1]],
            },
        },
        "fixed": fixed,
        "objects": objects,
    }


def _lay_out(init: _Facts) -> Dict[str, Square]:
    """Return the square of each position, from the facts that say which positions are neighbours."""
    neighbours = defaultdict(list)
    for predicate, (dx, dy) in _STEPS.items():
        for position, other in init.of(predicate, 2):
            neighbours[other].append((position, dx, dy))
            neighbours[position].append((other, -dx, -dy))
    pending = [init.robot_position()]
    squares = {pending[0]: (0, 0)}
    while pending:
        here = pending.pop()
        x, y = squares[here]
        for position, dx, dy in neighbours[here]:
            if position not in squares:
                pending.append(position)
            if squares.setdefault(position, (x + dx, y + dy)) != (x + dx, y + dy):
                raise InputError(f":init: the facts about the neighbours of {position} do not fit a grid")
    left, bottom = map(min, zip(*squares.values()))
    return {position: (x - left, y - bottom) for position, (x, y) in squares.items()}
