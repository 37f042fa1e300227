"""Every tunable of a method, with its default. Flags and ROS parameters are made from these fields."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields, replace
from typing import Any, Dict, NamedTuple, Optional, Tuple

from namo_core.configuration.plugins import names_plugin
from namo_core.errors import InputError

IDEAS = (
    "priced-route",
    "priced-unknown",
    "kept-route",
    "look-first",
    "careful-placement",
    "making-room",
    "unpacking",
    "pruning",
    "straightening",
    "fewest-relocations",
)
"""What method `namo` adds to the paper. The setting `without` switches each off, to measure what it gives."""


class Method(NamedTuple):
    """What every package must know of a method. The settings can override `guide`, `p_rand` and `p_obs`.

    The rest of its row (solvers, termination test, placers and post-processing) is in `namo_planner.methods`.
    """

    guide: str
    p_rand: float
    p_obs: float
    rule: str
    """The decision rule: "access" (ours), "frontier" (the paper's Eq. 2) or "greedy" (the paper's baseline)."""
    prompt: str = "map"
    """What a language model is shown: "map" (the paper's ASCII map) or "options" (a list of routes)."""
    ideas: Tuple[str, ...] = ()


METHODS: Dict[str, Method] = {
    "namo": Method(guide="geometric", p_rand=0.5, p_obs=0.5, rule="access", prompt="options", ideas=IDEAS),
    "namo-llm": Method(guide="llm", p_rand=0.2, p_obs=0.8, rule="frontier"),
    "llm-plan": Method(guide="llm", p_rand=1.0, p_obs=1.0, rule="frontier"),
    "random-tree": Method(guide="none", p_rand=0.0, p_obs=0.0, rule="frontier"),
    "namo-sa": Method(guide="none", p_rand=0.0, p_obs=0.0, rule="greedy"),
}

_METHOD_CHOICES = ", ".join(METHODS) + ", package.module:Name"
_LONGEST_WISHES = 500


def _setting(default: Any, kind: type, text: str, low: float = 0, high: float = math.inf) -> Any:
    """Return a field of `Settings`, with its type, its help text, and the range of a number."""
    return field(default=default, metadata={"type": kind, "help": text, "range": (low, high)})


@dataclass(frozen=True)
class Settings:
    """How to solve a task. None stands for the method's own value; `resolved` gives that.

    Programs may pass the fields by position, so a new field always goes last.
    """

    method: str = _setting("namo", str, f"one of {_METHOD_CHOICES}")
    guide: Optional[str] = _setting(None, str, "geometric, llm, erring, none or package.module:name")
    seed: int = _setting(0, int, "seed of every random choice", high=2**31 - 1)
    p_rand: Optional[float] = _setting(None, float, "chance to expand a best-scored node (Eq. 3)", high=1)
    p_obs: Optional[float] = _setting(None, float, "chance to take the guide's object (Eq. 4)", high=1)
    p_loc: float = _setting(0.9, float, "chance to place an object within r (Eq. 5)", high=1)
    r: float = _setting(4.0, float, "radius of a nearby placement, m", low=0.01)
    delta: float = _setting(5.0, float, "longest drive between two decisions, s", low=0.1)
    iterations: int = _setting(1000, int, "most tries of one request for a plan", low=1)
    max_relocations: int = _setting(200, int, "relocations after which a run gives up")
    search_step: float = _setting(
        0.1, float, "spacing of the path search's nodes, m; 0 is every cell", high=1
    )
    without: str = _setting("", str, "ideas of method namo to switch off, with commas: " + ", ".join(IDEAS))
    model: str = _setting("gpt-5.4", str, "guide llm: the model's name")
    base_url: str = _setting("", str, "guide llm: a compatible server, in place of OPENAI_BASE_URL")
    temperature: float = _setting(1.0, float, "guide llm: the sampling temperature", high=2)
    prompt: str = _setting("", str, "guide llm: a file with your own prompt template")
    llm_timeout: float = _setting(
        30.0, float, "guide llm: longest wait for one reply, s; ten times that for the first", low=0.01
    )
    max_llm_calls: int = _setting(200, int, "guide llm: most calls in one run")
    error_rate: float = _setting(0.3, float, "guide erring: share of wrong recommendations", high=1)
    patience: float = _setting(120.0, float, "longest wait for a blocked route to clear, before failing, s")
    relocation_cost: float = _setting(2.0, float, "metres of driving that one relocation is worth")
    wishes: str = _setting("", str, "guide llm: your own words on what to move and what to leave alone")
    stop_distance: float = _setting(0.8, float, "gap at which the robot stops for a person, m", high=5)
    crowd_distance: float = _setting(0.3, float, "that gap in a crowd that does not thin out, m", high=5)
    max_wait: float = _setting(
        15.0, float, "longest wait for a person before seeking another route, s", low=1
    )
    sidestep_distance: float = _setting(2.0, float, "longest detour round a person who stands still, m")
    person_width: float = _setting(0.7, float, "width of floor that a person takes up, m", low=0.1, high=3)
    grasp_tries: int = _setting(3, int, "failures after which a grasp is blacklisted", low=1)
    step_tries: int = _setting(7, int, "failed drives or releases in a row after which a run gives up", low=1)
    max_unseen_push: float = _setting(
        0.45, float, "push over unseen floor after which the robot goes to look, m; 0 allows none", high=5
    )
    view_distance: float = _setting(
        1.2, float, "distance from which the camera recognises an object best, m", low=0.5, high=10
    )
    aisle: float = _setting(
        0.9, float, "width of passage that a moved object should leave, m; 0 is off", high=5
    )

    def __post_init__(self) -> None:
        for entry in fields(self):
            _check(entry.name, getattr(self, entry.name), entry.default, entry.metadata)
        if self.base_method not in METHODS:
            raise InputError(f"method: {self.method!r} is not one of {_METHOD_CHOICES}")
        if len(self.wishes) > _LONGEST_WISHES:
            raise InputError(f"wishes: has {len(self.wishes)} characters; the limit is {_LONGEST_WISHES}")
        for idea in self.switched_off:
            if idea not in IDEAS:
                raise InputError(f"without: {idea!r} is not one of {', '.join(IDEAS)}")

    @property
    def base_method(self) -> str:
        """The method's name in `METHODS`. A user's own method is method namo with some of its parts replaced."""
        return "namo" if names_plugin(self.method) else self.method

    @property
    def resolved(self) -> Method:
        """The method's row, with the values that these settings override."""
        own = METHODS[self.base_method]
        return own._replace(
            guide=self.guide or own.guide,
            p_rand=own.p_rand if self.p_rand is None else self.p_rand,
            p_obs=own.p_obs if self.p_obs is None else self.p_obs,
        )

    def with_method_defaults(self) -> Settings:
        """Return a copy in which each None is replaced by the method's own value."""
        method = self.resolved
        return replace(self, guide=method.guide, p_rand=method.p_rand, p_obs=method.p_obs)

    @property
    def first_reply_timeout(self) -> float:
        """The longest wait for a model's first reply, in seconds. A server may load it only when first asked."""
        return 10 * self.llm_timeout

    def uses(self, idea: str) -> bool:
        """Return whether the method has one of `IDEAS`, and it is not switched off."""
        return idea in METHODS[self.base_method].ideas and idea not in self.switched_off

    @property
    def switched_off(self) -> Tuple[str, ...]:
        """The ideas that `without` lists."""
        return tuple(filter(None, map(str.strip, self.without.split(","))))


def _check(name: str, value: Any, default: Any, metadata: Any) -> None:
    """Raise `InputError` unless a value has the type and the range of its field."""
    if value is None and default is None:
        return
    kind, (low, high) = metadata["type"], metadata["range"]
    if isinstance(value, bool) or not isinstance(value, (int, float) if kind is float else kind):
        wanted = {str: "text", int: "a whole number", float: "a number"}[kind]
        raise InputError(f"{name}: {value!r} is not {wanted}")
    if kind is not str and not (low <= value <= high and math.isfinite(value)):
        bounds = f"a finite number of at least {low}" if high == math.inf else f"between {low} and {high}"
        raise InputError(f"{name}: {value} is not {bounds}")
