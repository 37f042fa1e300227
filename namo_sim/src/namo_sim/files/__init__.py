"""Reads scenarios and maps, and writes output files atomically."""

from namo_sim.files.output import check_writable, write_whole
from namo_sim.files.scenarios import find_scenario, load_scenario, parse_scenario, shipped_scenarios

__all__ = [
    "check_writable",
    "find_scenario",
    "load_scenario",
    "parse_scenario",
    "shipped_scenarios",
    "write_whole",
]
