"""The outer loop's parameters, in groups. Those without a default here come from `Settings`, so users can set them."""

from __future__ import annotations

import math
from dataclasses import dataclass

from namo_core.configuration.settings import Settings


@dataclass(frozen=True)
class PeopleParameters:
    """How the robot gives way to people. Distances are in metres from its rim, and times in seconds."""

    stop_distance: float
    """The robot stops this far short of someone."""
    crowd_distance: float
    """After a wait in vain, it stops for those who walk past only if they are this near."""
    max_wait: float
    """After waiting so long, it takes the person for a static obstacle, and looks for another route."""
    patience: float
    """When there is no other route, it waits so long in all before the goal fails."""
    sidestep_distance: float
    """It drives round someone who stands still if that is at most so much further."""
    person_width: float
    sidestep_after: float = 2.0
    """It looks for such a detour at this interval."""
    poll_period: float = 0.5
    """While it waits, it checks the map at this interval."""
    behind_cosine: float = -0.35
    """Someone is behind the robot if the cosine of their angle from its direction of travel is less than this."""

    @classmethod
    def of(cls, settings: Settings) -> PeopleParameters:
        return cls(
            stop_distance=settings.stop_distance,
            crowd_distance=settings.crowd_distance,
            max_wait=settings.max_wait,
            patience=settings.patience,
            sidestep_distance=settings.sidestep_distance,
            person_width=settings.person_width,
        )


@dataclass(frozen=True)
class RetryLimits:
    """How often the robot tries again."""

    grasp_tries: int
    """A grasp that has failed so often is blacklisted."""
    step_tries: int
    """The run ends after so many failed drives at one place, or so many failed releases."""
    drives_before_rerouting: int = 3
    """After every so many failed drives at one place, the route there is blacklisted."""
    virtual_walls_at_one_place: int = 4
    """Only the first so many failed drives at one place may add a virtual wall."""
    blacklist_clearings: int = 2
    """The whole blacklist is cleared at most so often, until the goal, the grid or the margin changes."""
    idle_visits: int = 60
    """The run ends after so many decisions at one place with nothing new mapped or moved."""

    @classmethod
    def of(cls, settings: Settings) -> RetryLimits:
        return cls(grasp_tries=settings.grasp_tries, step_tries=settings.step_tries)


@dataclass(frozen=True)
class ViewParameters:
    """How the robot looks at an obstacle that may be an object. Distances are in metres."""

    distance: float
    """From this far, the camera has all of an object in view and sees it sharply."""
    max_views: int = 3
    """The robot looks at one obstacle from at most so many places."""
    min_angle_between_views: float = math.radians(25)
    obstacle_size: float = 0.5
    """Unconfirmed cells within this distance of each other belong to one obstacle."""
    looks: int = 3
    """At each place it waits for at most so many looks, `look_period` seconds apart."""
    look_period: float = 0.4

    @classmethod
    def of(cls, settings: Settings) -> ViewParameters:
        return cls(distance=settings.view_distance)

    @property
    def nearest(self) -> float:
        """The least distance of a useful view."""
        return round(self.distance * 2 / 3, 6)

    @property
    def sight(self) -> float:
        """The distance within which the robot is taken to notice that an object has gone."""
        return 2 * self.distance

    @property
    def furthest(self) -> float:
        """The greatest distance of a useful view."""
        return round(self.distance * 4 / 3, 6)
