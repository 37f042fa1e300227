"""The table `camera/tags`, which says which class carries each tag, and where."""

from __future__ import annotations

from typing import Any, Dict, List, Optional, Tuple

import pydantic
from pydantic import Field

from namo_core.configuration.sections import Frame, Name, Number
from namo_core.errors import InputError


class Tag(pydantic.BaseModel):
    """One entry of the table.

    `at` is the tag's centre in the object's frame. A tag on a side looks along the yaw `facing`, and one on the top
    has its x axis at the yaw `on_top`. Tags with the same `object` are on one object.
    """

    model_config = pydantic.ConfigDict(frozen=True, extra="forbid", defer_build=True)

    frame: Frame
    kind: Name = Field(alias="class")
    at: Tuple[Number, Number]
    facing: Optional[Number] = None
    on_top: Optional[Number] = None
    name: Optional[Name] = Field(None, alias="object")

    @property
    def object_id(self) -> str:
        return self.name or self.frame


def parse_tags(entries: Any) -> Dict[str, Tag]:
    """Return the table's entries by frame. Raises InputError for a bad one."""
    if not isinstance(entries, (list, tuple)):
        raise InputError("must be a list, as in [{frame: tag_1, class: box, at: [0.15, 0], facing: 0}]")
    tags: List[Tag] = []
    for index, entry in enumerate(entries):
        try:
            tag = Tag.model_validate(entry)
        except pydantic.ValidationError as error:
            fault = error.errors()[0]
            cause = "unknown key" if fault["type"] == "extra_forbidden" else fault["msg"]
            raise InputError(f"{'/'.join(map(str, (index, *fault['loc'])))}: {cause}") from None
        if (tag.facing is None) == (tag.on_top is None):
            raise InputError(f"{tag.frame}: give either facing or on_top")
        for other in tags:
            if other.frame == tag.frame:
                raise InputError(f"the frame {tag.frame!r} is repeated")
            if other.object_id == tag.object_id and other.kind != tag.kind:
                raise InputError(f"the object {tag.object_id!r} has two classes")
        tags.append(tag)
    return {tag.frame: tag for tag in tags}
