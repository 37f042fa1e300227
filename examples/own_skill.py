"""A fourth skill, `pull`: take hold of an object, and reverse with it in a straight line.

Call `register_skill(PullSkill())` before you load a scenario. Then list `pull` under `skills`, both for the robot
and for an object's class. Every method can plan with it, since the planner needs only `sample` and the traits.
"""

import math

from namo_core.costmap.base_cells import base_point, free_point_beside, objects_on
from namo_core.errors import InvalidRun
from namo_core.skills.base import Controller, Skill
from namo_core.skills.haul.hitch import Hitch
from namo_core.skills.haul.lattice import HaulLattice
from namo_core.skills.haul.monitor import HaulMonitor
from namo_core.skills.haul.validation import validate_haul
from namo_core.skills.planning import uniform
from namo_core.values.actions import ManipulationAction
from namo_core.values.geometry import Pose, path_length
from namo_core.values.grasp import Grasp

SHORTEST_PULL_M = 0.2


class Pull(ManipulationAction):
    skill = "pull"


class PullSkill(Skill):
    name = "pull"
    action_type = Pull
    record_type = "pull"
    controller = Controller.TRACK  # The executor follows the action's poses, with the load rigidly attached.
    on_floor = True

    # Which relocations exist.

    def start_poses(self, item, robot):
        return {Grasp(self.name, index): point for index, point in enumerate(item.grasp_points)}

    def start_is_free(self, costmap, item, grasp, cell, optimistic=False):
        return True  # This assumes grasp points so near the object that no wall fits in between.

    def blocking_objects(self, costmap, item, grasp, cell):
        line = (costmap.grid.center(cell), item.pose.point, item.pose.point)
        return [other for other in objects_on(costmap.objects, line) if other.id != item.id]

    def sample(self, move, sampling, rng):
        """Draw a grasp and a distance, and yield that pull if it is feasible."""
        grasp = uniform(list(move.grasps), rng)
        point = base_point(move.costmap.grid, move.item.grasp_points[grasp.index], move.grasps[grasp])
        hitch = Hitch.at(move.item, point)
        end = hitch.start.compose(Pose(-SHORTEST_PULL_M - rng.random() * sampling.r, 0))
        step = self.step_to(move, hitch.load_at(end).pose, grasp, track=(hitch.start, end))
        if step is not None:
            yield step

    def final_position(self, move, placed, grasp, track):
        """Return where the robot lets go, or None if it or its load would meet something on the way."""
        start, end = track[0].point, track[-1].point
        if not HaulLattice(move.costmap, Hitch.at(move.item, start), math.dist(start, end)).allows(track):
            return None
        return free_point_beside(move.costmap, placed, self.pose_at(placed, grasp, end))

    def make_action(self, move, step, router, start):
        return Pull.along(move.item.id, step.grasp.index, step.item.pose, step.track)

    # How one is carried out.

    def execute(self, executor, item, action):
        monitor = HaulMonitor(executor, Hitch.at(item, action.path[0]), action.track)
        load = executor.grasp(item, action.skill_grasp)
        executor.manipulate(item, action, monitor.is_clear)
        executor.release_in_place(load)

    def load_on_floor(self, load, robot, grasped_from=None):
        return Hitch.at(load.item, grasped_from or load.item.grasp_points[load.grasp.index]).load_at(robot)

    def as_executed(self, execution):
        if len(execution.track) < 2:
            return None
        return Pull.along(execution.item.id, execution.grasp.index, execution.to, execution.track)

    # How a record of one is checked.

    def validate(self, world, item, action):
        straight_back = action.track[0].to_world((-path_length(action.path), 0))
        if math.dist(action.path[-1], straight_back) > world.slack:
            raise InvalidRun(f"{item.id} is not pulled straight back")
        validate_haul(world, item, action)
