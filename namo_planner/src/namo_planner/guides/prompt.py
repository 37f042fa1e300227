"""What the model is asked, and how its reply is read (the paper's appendix)."""

from __future__ import annotations

import json
import math
import re
import string
from typing import List, Mapping, NamedTuple, Optional, Sequence

from namo_core.values.objects import MapObject
from namo_planner.guides.ascii_map import AsciiMap
from namo_planner.guides.base import Question
from namo_planner.guides.route_options import route_options
from namo_planner.guides.templates import uses

# With the map's own limit, these keep a prompt within a context of 4,096 tokens.
MAX_CANDIDATE_CHARACTERS = 900
_MAX_NAME, _MAX_CLASS_NAME = 20, 40
_MAX_OPTIONS, _MAX_NAMED = 8, 6
_LETTERS = string.ascii_uppercase + string.ascii_lowercase

_ANSWER = re.compile(r"\banswer[\"'*_ ]{0,8}:[*_\s]{0,8}(.*)", re.IGNORECASE)
_DECORATION = "\"'`*_<>()[]{}.,! \t\r\n"


class Prompt(NamedTuple):
    """A prompt's text, and the id of the object that each of its letters stands for."""

    text: str
    ids: Mapping[str, str]

    def read(self, reply: str) -> Optional[str]:
        """Return the id that a reply names by letter or id, alone or after its last "answer:", in JSON or not."""
        reply = reply.rpartition("</think>")[2]
        answer = [reply, *_ANSWER.findall(reply)][-1].strip(_DECORATION)
        if answer in self.ids:
            return self.ids[answer]
        for letter, name in self.ids.items():
            bare = name.strip(_DECORATION)
            if bare and (answer == bare or (answer[:1] == letter and answer[1:].strip(_DECORATION) == bare)):
                return name
        return None


def write_prompt(question: Question, template: string.Template, wishes: str = "") -> Prompt:
    """Return the prompt for a question. It holds only what is in the snapshot, so nothing unseen."""
    picture = AsciiMap(question)

    def position(point: Sequence[float]) -> str:
        return "{},{}".format(*picture.locate(point))

    entries = {item.id: f"{_quoted(item.id)} {position(item.pose)}" for item in question.candidates}
    options = route_options(question._sim_map) if question._sim_map and uses(template, "options") else {}
    by_id = {item.id: item for item in question.candidates}
    # In the paper's prompt they keep their order, which hints at nothing.
    names = list(options)[:_MAX_OPTIONS] or _those_that_fit(question, entries)
    labelled = dict(zip(_LETTERS, map(by_id.__getitem__, names)))
    text = template.substitute(
        map=picture.draw(labelled) if uses(template, "map") else "",
        candidates="\n".join(f"{letter} {entries[item.id]}" for letter, item in labelled.items()),
        options="\n".join(
            f"{letter}: {_option(item, options.get(item.id, ()))}" for letter, item in labelled.items()
        ),
        wishes=_json_string(wishes) if wishes else "none",
        robot=position(question.snapshot.pose.point),
        goal=position(question.task.goal.center),
        target=position(question.target),
        scale=f"{picture.scale:.3g}",
        gap=f"{2 * question.task.robot.radius:.3g}",
    )
    return Prompt(text, {letter: item.id for letter, item in labelled.items()})


def _those_that_fit(question: Question, entries: Mapping[str, str]) -> List[str]:
    """Return the ids of the candidates that fit in the prompt. Those furthest off the direct line are left out."""

    def detour(item: MapObject) -> float:
        here = item.pose.point
        return math.dist(question.snapshot.pose.point, here) + math.dist(here, question.target)

    kept, room = set(), MAX_CANDIDATE_CHARACTERS
    for item in sorted(question.candidates, key=detour)[: len(_LETTERS)]:
        room -= len(f"A {entries[item.id]}\n".encode())  # A letter of another script takes more tokens.
        if room >= 0:
            kept.add(item.id)
    return [name for name in entries if name in kept]


def _option(item: MapObject, blockers: Sequence[MapObject]) -> str:
    items = [item, *(other for other in blockers if other != item)]
    names = [
        f"{_quoted(each.kind.name, _MAX_CLASS_NAME)} ({_quoted(each.id)})" for each in items[:_MAX_NAMED]
    ]
    more = f", and {len(items) - len(names)} more" if len(items) > len(names) else ""
    return "move " + ", then ".join(names) + more


def _quoted(name: str, longest: int = _MAX_NAME) -> str:
    """Return the start of a name as one short JSON string, which cannot break out of its line or its quotes."""
    start = name[:longest]
    while len(_json_string(start)) > longest:
        start = start[:-1]
    return _json_string(start)


def _json_string(text: str) -> str:
    """Return text as a JSON string. Letters of every script stay as they are, and what cannot be printed is escaped."""
    return '"' + "".join(json.dumps(each, ensure_ascii=not each.isprintable())[1:-1] for each in text) + '"'
