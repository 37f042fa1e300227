"""The arithmetic of `namo speed`. Nothing here is timed."""

import math

import pytest

from namo_core.configuration.settings import IDEAS
from namo_sim.bench import Run
from namo_sim.files import load_scenario
from namo_sim.speed.metric import Metric
from namo_sim.speed.quality import Study
from namo_sim.speed.scaling import packed_floors, with_extra_objects, with_more_cells
from support import variant


def made_up_runs(jobs):
    """namo moves h_min + seed objects in 20 m, twice as many with a camera; namo-sa fails after 50 m."""

    def run(scenario, settings):
        if settings.method == "namo-sa":
            return Run("gave_up", "", 9, 50.0, *[0] * 8)
        relocations = (scenario.h_min + settings.seed) * (2 if scenario.sensor.objects_occlude else 1)
        return Run("reached", "", relocations, 22.0 if settings.without else 20.0, *[0] * 8)

    return [run(*job) for job in jobs]


def test_figures_are_means_over_seeds_then_over_scenarios_and_count_failures():
    study = Study(made_up_runs, seeds=2, houses=3, compared=2)
    cases = 1 + (0.5 / 3 + 0.5 / 4 + 0.5 / 4 + 0.5 / 5) / 4
    distance = (20 / 68 + 20 / 72 + 20 / 82 + 20 / 83) / 4
    assert [metric.value for metric in study.metrics()] == pytest.approx(
        [cases, distance, 1, 20, 0.4, 0, 2, 2, 0, 0, 1, 2]
    )
    rows = [(row.without, row.distance_m) for row in study.ablations()]
    assert rows == [("nothing", 20), *((idea, 22) for idea in IDEAS)] * 2


@pytest.mark.parametrize(
    ("value", "verdict"),
    [(1, "aim met"), (2, "met"), (3.1, "MISSED"), (math.inf, "MISSED"), (math.nan, "MISSED")],
)
def test_a_figure_is_judged_against_its_limit_and_its_aim(value, verdict):
    assert Metric("", value, 3, 1).verdict == verdict


def test_the_scaled_worlds_have_ten_times_the_cells_or_the_objects():
    assert math.prod(with_more_cells(load_scenario("case1"), 10).grid.shape) == pytest.approx(4.8e6, rel=1e-3)
    door = variant("door", resolution=0.05)
    assert len(with_extra_objects(door, 10).objects) == len(next(packed_floors(door, 10)).objects) == 10
