"""What to change in a Hydra that was started with its own launch files."""

from __future__ import annotations

from typing import Any, Iterator, Mapping

_STOCK_DISTANCE = 0.3
"""By how many metres Hydra inflates its grid by default."""
_MAX_DISTANCE = 0.1
"""More inflation than this closes doorways."""


def advice_on(parameters: Mapping[str, Any], map_frame: str) -> Iterator[str]:
    """Yield a sentence for each parameter of Hydra's node that must be changed."""
    frame = str(parameters.get("odom_frame", map_frame)).lstrip("/")
    if frame != map_frame:
        yield (
            f"Hydra builds its map in {frame!r}, and NAMO works in {map_frame!r}: "
            f"launch Hydra with odom_frame:={map_frame}, or set NAMO's frames/map to {frame}"
        )
    sinks = parameters.get("active_window", {}).get("sinks", ())
    for sink in (each for each in sinks if isinstance(each, Mapping)):
        distance = sink.get("min_distance", _STOCK_DISTANCE)
        if sink.get("type") == "TsdfOccupancyPublisher" and distance > _MAX_DISTANCE:
            yield (
                f"Hydra inflates its grid by {distance:g} m, which closes doorways: "
                "give its TsdfOccupancyPublisher `min_distance: 0.04`, right beside `type`"
            )
