"""The key `footprint`, in scenarios and in the robot's configuration. It takes what costmap_2d takes."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any, List

import shapely
from pydantic import AfterValidator, BaseModel, BeforeValidator
from typing_extensions import Annotated

from namo_core.configuration.fields import Section, at_most, describe, validated
from namo_core.configuration.polygons import Xy, simple_polygon
from namo_core.errors import InputError
from namo_core.values.geometry import Outline, Point

MAX_FOOTPRINT_CORNERS = 256
MIN_INNER_RADIUS_M = 0.01
"""The origin lies at least this far inside the outline."""

_EXAMPLE = "[[0.25, 0.2], [-0.25, 0.2], [-0.25, -0.2], [0.25, -0.2]]"
_CORNER = r"\[([^\[\]]*)\]"
_LIST_OF_CORNERS = rf"\s*\[\s*(?:{_CORNER}\s*(?:,\s*)?)*\]\s*"


def _listed(value: Any) -> Any:
    """Return the corners as a list, whether they are given as one or as its text."""
    if isinstance(value, str) and re.fullmatch(_LIST_OF_CORNERS, value):
        value = [corner.split(",") for corner in re.findall(_CORNER, value.strip()[1:-1])]
    if not isinstance(value, (list, tuple)):
        raise ValueError(f"must be a list of [x, y], such as {_EXAMPLE}, not {describe(value)}")
    if not value:
        raise ValueError(
            "is empty; list the corners, or leave the key out and give `radius` for a round robot"
        )
    return value


def _round_the_origin(corners: List[List[float]]) -> Outline:
    """Return the corners as an outline. Raises ValueError unless they form a simple polygon that holds the origin."""
    try:
        distinct = simple_polygon(corners)
    except ValueError as error:
        raise ValueError(f"{error}; list the corners in order round the robot, as in {_EXAMPLE}") from None
    polygon, origin = shapely.Polygon(distinct), shapely.Point(0, 0)
    if not polygon.contains(origin) or polygon.exterior.distance(origin) < MIN_INNER_RADIUS_M:
        raise ValueError(
            f"must hold the origin (0, 0), at least {MIN_INNER_RADIUS_M:g} m from every side; "
            "give the corners in metres in the base frame, about whose origin the robot turns"
        )
    return tuple(Point(*corner) for corner in distinct)


if TYPE_CHECKING:
    Footprint = Outline
else:
    Footprint = Annotated[
        List[Xy], at_most(MAX_FOOTPRINT_CORNERS), BeforeValidator(_listed), AfterValidator(_round_the_origin)
    ]
"""The type of the key in a `Section`. It is checked as a list of [x, y], and its value is an `Outline`."""


class _FootprintOnly(Section):
    footprint: Footprint


def read_footprint(value: Any) -> Outline:
    """Return the outline of any value that the key `footprint` takes. Raises InputError for any other."""
    return validated(_FootprintOnly, {"footprint": value}).footprint


def checked_footprint(corners: Outline, key: str) -> Outline:
    """Return a footprint from a message. Raises InputError, naming `key`, if a file's would be refused."""
    if len(corners) > MAX_FOOTPRINT_CORNERS:
        raise InputError(f"{key}: has {len(corners)} corners, and the limit is {MAX_FOOTPRINT_CORNERS}")
    try:
        return _round_the_origin([list(corner) for corner in corners])
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None


def check_one_shape(section: BaseModel) -> None:
    """Raise ValueError if a section that describes the robot gives both `radius` and `footprint`."""
    if {"radius", "footprint"} <= section.model_fields_set:
        raise ValueError(
            "radius, footprint: give one of the two, not both; the footprint replaces the radius"
        )
