import pytest

from namo_core.errors import InputError
from namo_core.values.zones import Zone, Zones
from namo_decision.zone_groups import ZoneGroups
from support import corners

STAIRS, EXIT, SPILL = (
    Zone(name, (corners(x, 0, x + 1, 1),)) for x, name in enumerate(("stairs", "exit", "spill"))
)
CONFIGURED = Zones((STAIRS,), (EXIT,))


def test_a_group_is_added_and_removed_without_touching_the_others():
    groups = ZoneGroups(CONFIGURED)
    groups.replace("cleaners", Zones((SPILL,)))
    assert groups.zones == Zones((STAIRS, SPILL), (EXIT,))
    groups.remove("cleaners")
    assert groups.zones == CONFIGURED and groups.to_json() == "{}"


def test_changes_to_the_zones_of_the_file_survive_a_restart():
    groups = ZoneGroups(CONFIGURED)
    groups.replace("keep_out", Zones((SPILL,)))
    groups.remove("keep_clear")
    restarted = ZoneGroups(CONFIGURED, groups.to_json())
    assert restarted.zones == Zones((SPILL,))
    assert restarted.zones.keep_out[0].polygons[0][0].x == 2


@pytest.mark.parametrize(
    "change, cause",
    [
        (lambda groups: groups.remove("keepout"), r"no group 'keepout'.*keep_out \(1\), keep_clear \(1\)"),
        (lambda groups: groups.replace("", Zones((SPILL,))), "group: is empty"),
        (lambda groups: groups.replace("many", Zones((SPILL,) * 10_000)), "keep_out polygons: has 10,001"),
    ],
)
def test_a_bad_change_is_refused_and_changes_nothing(change, cause):
    groups = ZoneGroups(CONFIGURED)
    with pytest.raises(InputError, match=cause):
        change(groups)
    assert groups.zones == CONFIGURED
