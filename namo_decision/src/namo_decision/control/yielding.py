"""Giving way to people."""

from __future__ import annotations

import math

import numpy as np
import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router, goal_cells
from namo_core.values.footprint import distances_to_body
from namo_core.values.geometry import Point, Pose, bearing
from namo_core.values.ports import Executor
from namo_core.values.snapshot import Goal, Robot
from namo_decision.control.along_route import cells_ahead
from namo_decision.layers.dynamic_obstacles import DynamicObstacleLayer, Points
from namo_decision.layers.layered_map import LayeredMap
from namo_decision.parameters import PeopleParameters

_HEADING_CELLS = 4
"""The robot's direction of travel is taken towards the cell of its route that lies so many cells ahead."""


class YieldToPeople:
    """Says who is in the robot's way, and waits for them. Someone who stays too long is marked as a static obstacle."""

    def __init__(
        self,
        parameters: PeopleParameters,
        executor: Executor,
        layered_map: LayeredMap,
        people: DynamicObstacleLayer,
    ) -> None:
        self._parameters, self._executor = parameters, executor
        self._map, self._people = layered_map, people
        self._polls = math.ceil(min(parameters.max_wait, parameters.patience) / parameters.poll_period)
        self._reduced_distance_until = -math.inf

    @property
    def sees_anyone(self) -> bool:
        """Whether the map had a dynamic obstacle at its last update."""
        return len(self._people.points) > 0

    def in_the_way(self, route: Route, pose: Pose, robot: Robot) -> Points:
        """Return the points of those who stand on the next stretch of a route, or walk near the robot.

        It uses the map's last update, at which the robot stood at `pose`.
        """
        people, parameters, grid = self._people, self._parameters, route.grid
        if not self.sees_anyone:
            return people.points
        robot = robot.shrunk(grid.resolution)
        ahead = grid.centers(cells_ahead(route, pose.point, parameters.stop_distance))
        near = people.near(pose, robot.radius + parameters.stop_distance)
        nobody = near[:0]
        if not len(near) or not len(ahead):
            return nobody
        on_route: Points = near[(np.linalg.norm(near[:, None] - ahead, axis=-1) < robot.radius).any(axis=1)]
        if len(on_route):
            return on_route
        heading, offsets = ahead[min(len(ahead) - 1, _HEADING_CELLS)] - pose.point, near - pose.point
        distances = np.hypot(*offsets.T)
        in_crowd = self._executor.now() < self._reduced_distance_until
        kept_distance = parameters.crowd_distance if in_crowd else parameters.stop_distance
        is_near = distances_to_body(robot, pose, near) < kept_distance
        is_in_front = offsets @ heading >= parameters.behind_cosine * distances * np.hypot(*heading)
        walking = people.moving(near[is_near & is_in_front])
        return walking if people.is_more_than_noise(walking) else nobody

    def wait_for_route(self, costmap: Costmap, route: Route) -> bool:
        """Wait until nobody is in the way on a route. Return False if someone stays, and a new route is needed."""
        parameters = self._parameters

        def blocking() -> Points:
            return self.in_the_way(route, self._map.update().pose, costmap.robot)

        for poll in range(1, self._polls + 1):
            self._executor.wait(parameters.poll_period)
            points = blocking()
            if not len(points):
                return True
            is_due = poll * parameters.poll_period % parameters.sidestep_after == 0
            if (
                is_due
                and not len(self._people.moving(points))
                and self._can_sidestep(costmap, Point(*points[0]))
            ):
                break
        points = blocking()
        if not len(points):
            return True
        self._reduced_distance_until = self._executor.now() + parameters.max_wait
        self._people.mark_static(Point(*points[0]), parameters.person_width)
        return False

    def wait_for_area(self, area: shapely.Geometry) -> bool:
        """Wait until nobody is on or beside the floor that an object is to take. Return False if someone stays."""
        for poll in range(self._polls + 1):
            if poll:
                self._executor.wait(self._parameters.poll_period)
            self._map.update()
            inside = self._within(area, self._parameters.crowd_distance / 2)
            if not self._people.is_more_than_noise(inside):
                return True
        self._people.mark_static(Point(*inside[0]), self._parameters.person_width)
        return False

    def is_anyone_walking_by(self, area: shapely.Geometry) -> bool:
        """Return whether someone walks within touching distance of an area, at the map's last update."""
        walking = self._people.moving(self._within(area, self._parameters.crowd_distance))
        return self._people.is_more_than_noise(walking)

    def _within(self, area: shapely.Geometry, metres: float) -> Points:
        points = self._people.points
        return points[shapely.contains_xy(area.buffer(metres), points)] if len(points) else points

    def _can_sidestep(self, planned_on: Costmap, person: Point) -> bool:
        """Return whether a short detour leads to the floor just beyond a person."""
        costmap = self._map.fresh_costmap_with_people(planned_on)
        here, radius = costmap.snapshot.pose.point, costmap.robot.radius
        straight = math.dist(here, person) + self._parameters.person_width + radius
        beyond = Goal(Pose(*here, bearing(here, person)).to_world((straight, 0)), radius)
        detour = Router().find(costmap, costmap.free_or_unknown, goal_cells(costmap.grid, beyond))
        return detour is not None and detour.length < straight + self._parameters.sidestep_distance
