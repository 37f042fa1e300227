import pytest

from namo_core.costmap.costmap import Costmap
from namo_core.values.cause import Cause
from namo_decision.control.progress_checker import ProgressChecker
from namo_decision.failures import Failure
from support import room, task


def test_too_many_visits_to_one_place_fail_unless_the_map_grows_or_an_object_moves():
    checker = ProgressChecker(max_visits=3)
    partly, fully = (Costmap(room(unknown=unknown), task().robot) for unknown in ([(5, 0, 6, 4)], []))
    for costmap, relocations in [(partly, 0)] * 4 + [(fully, 0)] * 3 + [(fully, 1)] * 3:
        checker.check(costmap, relocations, 0.5)
    with pytest.raises(Failure) as raised:
        checker.check(fully, 1, 0.5)
    assert raised.value.cause is Cause.NO_PROGRESS
