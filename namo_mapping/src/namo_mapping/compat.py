"""Adapters for mapper plug-ins that were written for earlier releases."""

from __future__ import annotations

from typing import Union

from namo_core.compat.grasp_numbers import grasp_from_number
from namo_core.values.grasp import Grasp


def as_grasp(grasp: Union[Grasp, int]) -> Grasp:
    """Return the grasp that was passed to `Layers.lift`, which used to take a number."""
    return grasp if isinstance(grasp, Grasp) else grasp_from_number(grasp)
