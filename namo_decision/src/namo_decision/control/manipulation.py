"""Moving one object, by the steps that its skill asks for."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Callable, Dict, Optional, Set, Tuple

import shapely

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.zones import zones_near
from namo_core.errors import ManipulationBlocked, StepFailed, Stuck
from namo_core.skills.execution import Execution
from namo_core.skills.grasps import load_on_floor
from namo_core.skills.registry import skill_of
from namo_core.values.actions import ManipulationAction
from namo_core.values.cause import Cause
from namo_core.values.footprint import body_at
from namo_core.values.geometry import Outline, Path, Point, Pose, PosePath, bearing
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.ports import Executor, ManipulationMonitor
from namo_core.values.snapshot import Load, Robot, Snapshot
from namo_core.values.trail import headings_of, track_of
from namo_core.values.zones import polygons_of
from namo_decision.control.path_follower import PathFollower
from namo_decision.control.planner_client import PlannerClient
from namo_decision.control.yielding import YieldToPeople
from namo_decision.events import Event
from namo_decision.failures import GraspFailure, RepeatedFailure, TrackFailure, UnseenFailure
from namo_decision.layers.layered_map import LayeredMap
from namo_decision.layers.stack import LayerStack
from namo_decision.recorder import RunRecorder


class Manipulator:
    """The `SkillExecutor`: it runs a skill's steps on the executor, and records what really happened.

    A step that fails raises a `Failure` with its cause.
    """

    planned_on: Costmap
    is_approved = False
    _grasped_at: Point
    _placement: MapObject

    def __init__(
        self,
        settings: Settings,
        robot: Robot,
        executor: Executor,
        layered_map: LayeredMap,
        layers: LayerStack,
        planner: PlannerClient,
        people: YieldToPeople,
        follower: PathFollower,
        recorder: RunRecorder,
        notify: Callable[[Event], None],
    ) -> None:
        self.settings, self._robot, self._executor = settings, robot, executor
        self._map, self._planner = layered_map, planner
        self._blacklist, self._zones = layers.blacklist, layers.zones
        self._misplaced = layers.misplaced_objects
        self._people, self._follower = people, follower
        self._recorder, self._notify = recorder, notify
        self._grasp_failures: Dict[str, Dict[Grasp, int]] = defaultdict(Counter)
        self._release_failures = 0
        self._has_slid: Set[str] = set()
        """The ids of the objects that the robot has moved without holding them."""
        self._swept_area: Optional[shapely.Geometry] = None
        """The floor that the action under way needs."""

    @property
    def crosses_keep_clear_zone(self) -> bool:
        """Whether an action is under way that could leave its object in a keep-clear zone if it were stopped."""
        return self._swept_area is not None and bool(
            zones_near(self._zones.zones.keep_clear, self._swept_area)
        )

    def move(
        self,
        costmap: Costmap,
        item: MapObject,
        action: ManipulationAction,
        start: Point,
        is_approved: bool = False,
    ) -> None:
        """Carry out an action from its start pose, once nobody stands on the floor that it needs."""
        self.planned_on, self._grasped_at, self._placement = costmap, start, item.at(action.to)
        self.is_approved = is_approved
        skill = skill_of(action.skill_grasp)
        swept_area = skill.swept_area(item, action)
        if not self._people.wait_for_area(swept_area):
            return
        try:
            self._swept_area = swept_area
            if not self._meets_new_zone():
                skill.execute(self, item, action)
        except ManipulationBlocked as error:
            self._planner.discard_plan()
            raise self._grasp_failure(
                Cause.MANIPULATION_BLOCKED, str(error), item, action.skill_grasp
            ) from error
        finally:
            self._swept_area = None

    def resume(self, costmap: Costmap, load: Load, action: ManipulationAction) -> None:
        """Carry out the rest of an action, with a load that the robot holds already."""
        self.planned_on, self._placement = costmap, load.item.at(action.to)
        self._recorder.audit.relocation_started(load.item, action.skill, action.to)
        skill_of(load.grasp).transport(self, load, action)

    def follow_gripper(self, snapshot: Snapshot) -> None:
        """Bring the record in step with a load that was dropped, or was held before this run began."""
        self._recorder.audit.follow_gripper(snapshot)
        held = self._recorder.load
        if held is None and snapshot.load is not None:
            self._recorder.grasped(snapshot.load, snapshot.pose.point)
        elif held is not None and snapshot.load is None:
            item = snapshot.object_named(held.item.id)
            if item is None:
                self._recorder.lost_load()
            else:
                self._record_release(held, item.pose)

    # The steps that a skill may ask for. `SkillExecutor` describes them.

    @property
    def keep_clear(self) -> Tuple[Outline, ...]:
        return polygons_of(self._zones.zones.keep_clear)

    def current_costmap(self) -> Costmap:
        """Return the costmap with half of the margin. The other half may have gone to map noise since the plan."""
        robot = self.planned_on.robot
        return make_costmap(
            self._map.update_with_people(), replace(robot, margin=robot.margin / 2), self.planned_on
        )

    def drive(self, path: Path) -> bool:
        """Drive with the load, and then wait until nobody stands where it is to be put down."""
        end = Pose(*path[-1], bearing(path[-1], self._placement.pose))
        try:
            has_arrived = self._follower.drive(self.planned_on, path, end=end)
        except (TrackFailure, UnseenFailure) as failure:
            raise self._release_failure(failure.message) from failure
        place = shapely.Polygon(self._placement.footprint)
        return has_arrived and self._people.wait_for_area(place) and not self._meets_new_zone()

    def grasp(self, item: MapObject, grasp: Grasp) -> Load:
        self._recorder.audit.relocation_started(item, grasp.skill, self._placement.pose)
        try:
            self._executor.grasp(item, grasp)
        except StepFailed as error:
            self._recorder.audit.relocation_ended(item.pose)
            raise self._failure_of(error, item, grasp) from error
        load = Load(item, grasp)
        self._recorder.drove(self._executor.take_trail())
        self._recorder.grasped(load, self._grasped_at)
        if not skill_of(grasp).on_floor:
            self._misplaced.forget(item)
        return load

    def release(self, load: Load, to: Pose) -> None:
        try:
            pose = self._executor.release(load, to)
        except StepFailed as error:
            raise self._release_failure(str(error)) from error
        self._recorder.drove(self._executor.take_trail())
        self._record_release(self._recorder.load or load, pose)
        self._release_failures = 0
        self._notify(Event.OBJECT_MOVED)
        self._end_relocation()

    def release_in_place(self, load: Load) -> None:
        track = self._recorder.track
        item = skill_of(load.grasp).load_on_floor(
            load, self._map.update().pose, track[0].point if track else None
        )
        self.release(load, (item or load.item).pose)

    def manipulate(self, item: MapObject, action: ManipulationAction, is_clear: Callable[[], bool]) -> None:
        grasp = action.skill_grasp
        run = self._move_held_object if skill_of(grasp).holds_load else self._move_free_object

        def is_interrupted() -> bool:
            return self._is_anyone_near(item.id) or self._meets_new_zone()

        has_moved = run(item, action, lambda: is_clear() and not is_interrupted())
        if not has_moved and not is_interrupted():
            message = f"the {action.skill} of {item.id} had to stop at once"
            raise self._grasp_failure(Cause.GRASP_FAILED, message, item, grasp)

    def _move_held_object(
        self, item: MapObject, action: ManipulationAction, is_clear: Callable[[], bool]
    ) -> bool:
        """Run the controller, and return whether the robot moved. The action is recorded at the release."""
        monitor = ManipulationMonitor(
            is_clear, robot_passed=self._recorder.passed, object_moved=lambda _: None
        )
        try:
            self._executor.manipulate(item, action, monitor)
        except StepFailed as error:
            raise self._grasp_failure(Cause.GRASP_FAILED, str(error), item, action.skill_grasp) from error
        finally:
            self._executor.take_trail()  # The track has all of it already.
            # A cancelled goal leaves the load here.
            self._misplaced.note_moved(item.at(self._recorder.load_pose or item.pose))
        return len(self._recorder.track) > 1

    def _move_free_object(
        self, item: MapObject, action: ManipulationAction, is_clear: Callable[[], bool]
    ) -> bool:
        """Run the controller, record how far the object went however it ends, and return whether the object moved."""
        self._recorder.audit.relocation_started(item, action.skill, self._placement.pose)
        poses = [item.pose]

        def record_and_check() -> bool:
            seen = self._map.update().object_named(item.id)
            if seen is not None:
                self._recorder.unfinished = self._as_executed(item, action.skill_grasp, seen.pose)
            return is_clear()

        monitor = ManipulationMonitor(
            record_and_check, robot_passed=lambda _: None, object_moved=poses.append
        )
        try:
            self._executor.manipulate(item, action, monitor)
        except StepFailed as error:
            raise self._failure_of(error, item, action.skill_grasp) from error
        finally:
            self._recorder.unfinished = None
            has_moved = self._record_slide(item, action, poses[-1])
        return has_moved

    def _record_slide(self, item: MapObject, action: ManipulationAction, to: Pose) -> bool:
        """Record that an object which was not held now stands at `to`. Return False if it has stayed where it was."""
        grasp, trail = action.skill_grasp, self._executor.take_trail()
        done = self._as_executed(item, grasp, to, track_of(trail, headings_of(trail)))
        planned = replace(action, to=self._placement.pose)  # The skill may have lengthened the action.
        is_complete = skill_of(grasp).is_complete(item, planned, to)
        self._recorder.audit.relocation_ended(item.pose if done is None else to, is_complete)
        self._recorder.moved_without_holding(done, trail)
        if done is not None:
            self._misplaced.note_moved(item.at(to))
            self._has_slid.add(item.id)
            self._grasp_failures[item.id] = Counter({grasp: self._grasp_failures[item.id][grasp]})
            self._blacklist.remove_other_grasps(item, grasp)
            self._notify(Event.OBJECT_MOVED)
            if is_complete:
                self._end_relocation()
        return done is not None

    def _end_relocation(self) -> None:
        self._planner.first_step_done()
        self._notify(Event.RELOCATION_ENDED)

    def _record_release(self, load: Load, to: Pose) -> None:
        self._recorder.audit.relocation_ended(to)
        self._misplaced.note_moved(load.item.at(to))
        self._recorder.released(self._as_executed(load.item, load.grasp, to))

    def _as_executed(
        self, item: MapObject, grasp: Grasp, to: Pose, track: PosePath = ()
    ) -> Optional[ManipulationAction]:
        recorder = self._recorder
        return skill_of(grasp).as_executed(
            Execution(
                item, grasp, to, self._robot, recorder.path, track or tuple(recorder.track), recorder.headings
            )
        )

    def _failure_of(self, error: StepFailed, item: MapObject, grasp: Grasp) -> GraspFailure:
        """Return the failure for a step that could not take hold of an object, or could not move it."""
        if not isinstance(error, Stuck):
            return self._grasp_failure(Cause.GRASP_FAILED, str(error), item, grasp)
        if item.id in self._has_slid:
            message = f"{item.id} has moved, but something now stops it from going further"
            return self._grasp_failure(Cause.OBJECT_JAMMED, message, item, grasp)
        return self._grasp_failure(Cause.OBJECT_STUCK, str(error), item, grasp)

    def _grasp_failure(self, cause: Cause, message: str, item: MapObject, grasp: Grasp) -> GraspFailure:
        self._grasp_failures[item.id][grasp] += 1
        return GraspFailure(cause, message, self._grasp_failures[item.id][grasp], item, grasp)

    def _release_failure(self, message: str) -> RepeatedFailure:
        self._release_failures += 1
        return RepeatedFailure(Cause.RELEASE_FAILED, message, self._release_failures)

    def _meets_new_zone(self) -> bool:
        """Return whether a zone that is newer than the plan covers the placement, or floor that the action needs.

        The robot stands within its diameter of the floor that the object sweeps.
        """
        added = self._zones.added_since(self._planner.planned_with)
        place = shapely.Polygon(self._placement.footprint)
        floor = place if self._swept_area is None else self._swept_area
        return bool(
            zones_near(added.keep_clear, place) or zones_near(added.keep_out, floor, 2 * self._robot.radius)
        )

    def _is_anyone_near(self, object_id: str) -> bool:
        """Return whether someone walks within touching distance of the robot, or of the object that it moves."""
        snapshot = self._map.update()
        if not self._people.sees_anyone:
            return False
        item = load_on_floor(snapshot.load, snapshot.pose) or snapshot.object_named(object_id)
        robot = body_at(self._robot, snapshot.pose)
        return self._people.is_anyone_walking_by(
            robot.union(shapely.Polygon(item.footprint)) if item else robot
        )
