"""The table of recoveries: all that the robot does about failures. docs/decision.md shows the same table.

After a failure, the recoveries of its cause are tried from left to right, until one acts. The loop then decides anew.
If none acts, the run ends, and `outcomes.py` chooses the cause that the result gives.
"""

from __future__ import annotations

from namo_core.values.cause import Cause
from namo_decision.recoveries.add_virtual_wall import AddVirtualWall
from namo_decision.recoveries.approach import Approach
from namo_decision.recoveries.blacklist_grasp import BlacklistGrasp
from namo_decision.recoveries.blacklist_narrow_place import BlacklistNarrowPlace
from namo_decision.recoveries.blacklist_objects import BlacklistObjects
from namo_decision.recoveries.blacklist_route import BlacklistRoute
from namo_decision.recoveries.blacklist_unconfirmed import BlacklistUnconfirmed
from namo_decision.recoveries.blacklist_unseen import BlacklistUnseen
from namo_decision.recoveries.carry_on import CarryOn
from namo_decision.recoveries.choose_new_placement import ChooseNewPlacement
from namo_decision.recoveries.clear_blacklist import ClearBlacklist
from namo_decision.recoveries.decide_anew import DecideAnew
from namo_decision.recoveries.expire_blacklist import ExpireBlacklist
from namo_decision.recoveries.explore import Explore
from namo_decision.recoveries.finish_drive import FinishDrive
from namo_decision.recoveries.go_to_viewpoint import GoToViewpoint
from namo_decision.recoveries.halve_margin_once import HalveMarginOnce
from namo_decision.recoveries.inspect_small_obstacles import InspectSmallObstacles
from namo_decision.recoveries.keep_waiting import KeepWaiting
from namo_decision.recoveries.leave_keep_out_zone import LeaveKeepOutZone
from namo_decision.recoveries.leave_object_alone import LeaveObjectAlone
from namo_decision.recoveries.look_behind_blockers import LookBehindBlockers
from namo_decision.recoveries.mark_object_stuck import MarkObjectStuck
from namo_decision.recoveries.mark_obstacle_static import MarkObstacleStatic
from namo_decision.recoveries.observe_grasps import ObserveGrasps
from namo_decision.recoveries.pause_for_person import PauseForPerson
from namo_decision.recoveries.plan_into_unknown import PlanIntoUnknown
from namo_decision.recoveries.reduce_margin import ReduceMargin
from namo_decision.recoveries.reobserve_narrow_place import ReobserveNarrowPlace
from namo_decision.recoveries.reobserve_objects import ReobserveObjects
from namo_decision.recoveries.reobserve_walls import ReobserveWalls
from namo_decision.recoveries.retry_grasp import RetryGrasp
from namo_decision.recoveries.retry_step import RetryStep
from namo_decision.recoveries.runner import RecoveryTable
from namo_decision.recoveries.shrink_virtual_walls import ShrinkVirtualWalls
from namo_decision.recoveries.spin import Spin
from namo_decision.recoveries.spin_for_blind_side import SpinForBlindSide
from namo_decision.recoveries.subdivide_cells import SubdivideCells
from namo_decision.recoveries.wait_for_lingering_person import WaitForLingeringPerson
from namo_decision.recoveries.wait_for_obstacle import WaitForObstacle
from namo_decision.recoveries.wait_for_room import WaitForRoom
from namo_decision.recoveries.wait_for_unseen_person import WaitForUnseenPerson
from namo_decision.recoveries.widen_narrow_place import WidenNarrowPlace

RECOVERIES: RecoveryTable = {
    # The rule has found no route.
    Cause.START_IN_COLLISION: (
        FinishDrive,
        LeaveKeepOutZone,
        Spin,
        ReduceMargin,
        WaitForRoom,
        SubdivideCells,
        ShrinkVirtualWalls,
    ),
    Cause.NO_ROUTE: (
        ExpireBlacklist,
        ReobserveObjects,
        Explore,
        ClearBlacklist,
        FinishDrive,
        Spin,
        ReduceMargin,
        ShrinkVirtualWalls,
        SubdivideCells,
        WaitForLingeringPerson,
        KeepWaiting,
    ),
    Cause.UNREACHABLE: (
        ReobserveObjects,
        InspectSmallObstacles,
        FinishDrive,
        Spin,
        ReduceMargin,
        ShrinkVirtualWalls,
        SubdivideCells,
        ReobserveNarrowPlace,
        WaitForObstacle,
        ReobserveWalls,
        KeepWaiting,
    ),
    # The robot cannot see what lies on its route.
    Cause.ROUTE_UNSEEN: (SpinForBlindSide, GoToViewpoint, BlacklistUnseen),
    Cause.OBSTACLE_UNCONFIRMED: (BlacklistUnconfirmed,),
    # The footprint does not fit.
    Cause.NO_TRACK: (ReduceMargin, BlacklistNarrowPlace),
    Cause.NO_TRACK_TO_OBJECT: (ReduceMargin, BlacklistGrasp),
    # The planner has found no plan.
    Cause.NO_PLAN_FROM_AFAR: (Approach,),
    Cause.NO_PLAN: (
        WidenNarrowPlace,
        LookBehindBlockers,
        PlanIntoUnknown,
        Spin,
        ObserveGrasps,
        HalveMarginOnce,
        BlacklistObjects,
    ),
    Cause.NO_PLACEMENT: (Spin, ReduceMargin),
    # The base has failed.
    Cause.DRIVE_FAILED: (BlacklistRoute, WaitForUnseenPerson, RetryStep),
    Cause.BASE_BLOCKED: (MarkObstacleStatic, AddVirtualWall, BlacklistRoute, RetryStep),
    Cause.PERSON_IN_THE_WAY: (PauseForPerson,),
    Cause.TURN_FAILED: (CarryOn,),
    # Moving an object has failed.
    Cause.GRASP_FAILED: (RetryGrasp, BlacklistGrasp),
    Cause.MANIPULATION_BLOCKED: (RetryGrasp, BlacklistGrasp),
    Cause.OBJECT_STUCK: (MarkObjectStuck,),
    Cause.OBJECT_JAMMED: (BlacklistGrasp,),
    Cause.RELEASE_FAILED: (ChooseNewPlacement, RetryStep),
    # The operator has stepped in.
    Cause.NOT_APPROVED: (LeaveObjectAlone,),
    Cause.INTERRUPTED: (DecideAnew,),
    # A limit has been reached, or the site forbids the goal.
    Cause.KEEP_OUT_ZONE: (),
    Cause.NO_PROGRESS: (),
    Cause.RELOCATION_LIMIT: (),
}
