from decision.rig import DOOR, GRASP
from namo_core.costmap.costmap import Costmap
from namo_core.values.grasp import LIFT, Grasp
from namo_decision.events import Event
from namo_decision.layers.blacklist import Blacklist
from support import box, room, task

COSTMAP = Costmap(room(objects=[DOOR]), task().robot)


def test_clearing_keeps_failed_grasps_and_only_a_new_run_forgets_them():
    blacklist = Blacklist()
    blacklist.add_grasp(DOOR, GRASP, "it slipped")
    blacklist.add_objects(COSTMAP, [DOOR])
    assert len(blacklist.grasps) == 2 and blacklist.failed_grasps == {("door", GRASP)}
    assert blacklist.clear() and not blacklist.clear()
    blacklist.reset(Event.NEW_GOAL)
    assert blacklist.grasps == {("door", GRASP)} and blacklist.why_grasp_failed(DOOR) == "it slipped"
    blacklist.reset(Event.NEW_RUN)
    assert not blacklist.grasps


def test_moving_an_object_allows_its_other_grasps_again():
    blacklist, other = Blacklist(), box("other", 1, 1)
    for item, grasp in ((DOOR, GRASP), (DOOR, Grasp(LIFT, 0)), (other, Grasp(LIFT, 0))):
        blacklist.add_grasp(item, grasp, "it slipped")
    blacklist.remove_other_grasps(DOOR, GRASP)
    assert blacklist.failed_grasps == {("door", GRASP), ("other", Grasp(LIFT, 0))}


def test_an_impassable_cell_restricts_searches_until_the_costmap_is_rebuilt():
    blacklist, cell, free = Blacklist(), COSTMAP.grid.cell((2, 2)), COSTMAP.static_free
    blacklist.add_impassable(COSTMAP.grid.center(cell))
    assert not blacklist.narrow_places
    assert free[cell] and not blacklist.restrict(COSTMAP, free)[cell]
    blacklist.reset(Event.COSTMAP_REBUILT)
    assert blacklist.restrict(COSTMAP, free) is free
