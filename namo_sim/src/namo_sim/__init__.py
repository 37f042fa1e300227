"""Scenario files, the embedded simulator and the ``namo`` command.

The Python API is the names in `__all__`::

    import namo_sim

    scenario = namo_sim.load_scenario("case1")
    result = namo_sim.solve(scenario, namo_sim.Settings(seed=1))
    print(result.outcome.value, result.relocations, result.distance_m)

Each is imported on first use, so that the command and the ROS nodes load only what they need.
"""

import importlib
from typing import TYPE_CHECKING, List

if TYPE_CHECKING:
    from namo_core.configuration.settings import Settings
    from namo_core.errors import InputError, NamoError
    from namo_core.values.actions import Carry, Haul, Move, Push
    from namo_core.values.cause import Cause
    from namo_core.values.narrow_place import NarrowPlace
    from namo_core.values.result import Outcome, Progress, RunResult
    from namo_sim.day import DayResult
    from namo_sim.files import load_scenario, parse_scenario
    from namo_sim.pictures import plot_run, plot_scenario
    from namo_sim.records.run_record import read_record, to_record, write_record
    from namo_sim.records.validation import InvalidRun, validate_run
    from namo_sim.runner import solve
    from namo_sim.scenario import Scenario

__all__ = [
    "Carry",
    "Cause",
    "DayResult",
    "Haul",
    "InputError",
    "InvalidRun",
    "Move",
    "NamoError",
    "NarrowPlace",
    "Outcome",
    "Progress",
    "Push",
    "RunResult",
    "Scenario",
    "Settings",
    "load_scenario",
    "parse_scenario",
    "plot_run",
    "plot_scenario",
    "read_record",
    "solve",
    "to_record",
    "validate_run",
    "write_record",
]

_HOMES = {
    "namo_core.values.actions": ("Carry", "Haul", "Move", "Push"),
    "namo_core.values.cause": ("Cause",),
    "namo_core.errors": ("InputError", "NamoError"),
    "namo_core.values.narrow_place": ("NarrowPlace",),
    "namo_core.values.result": ("Outcome", "Progress", "RunResult"),
    "namo_core.configuration.settings": ("Settings",),
    "namo_sim.day": ("DayResult",),
    "namo_sim.files": ("load_scenario", "parse_scenario"),
    "namo_sim.pictures": ("plot_run", "plot_scenario"),
    "namo_sim.records.run_record": ("read_record", "to_record", "write_record"),
    "namo_sim.runner": ("solve",),
    "namo_sim.scenario": ("Scenario",),
    "namo_sim.records.validation": ("InvalidRun", "validate_run"),
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(module), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> List[str]:
    return sorted({*globals(), *__all__})
