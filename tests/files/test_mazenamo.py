import pytest

from files.samples import saved
from namo_sim import load_scenario

# The rows are "wall, wall, light box, wall" above "robot, heavy box, floor, floor". The goal is under the heavy box.
MAZE = """; A comment (with brackets).
(define (problem small) (:domain mazenamo)
  (:objects r - robot a b c d e f g h - pos w1 w2 w3 big small - obstacle)
  (:init (rAt r e) (dirIsRight r) (handempty)
    (leftTo a b) (leftTo b c) (rightTo d c) (leftTo e f) (leftTo f g) (leftTo g h) (upTo a e) (downTo h d)
    (oAt w1 a) (oAt w2 b) (oAt w3 d)
    (oAt big f) (isHeavy big) (isMoveable big) (oAt small c) (isLight small) (isMoveable small))
  (:goal (and (rAt r f))))
"""

pytestmark = pytest.mark.filterwarnings("ignore:.*lift")


def test_a_maze_becomes_a_scenario_that_one_push_solves(namo, tmp_path):
    assert namo("import", saved(tmp_path, MAZE, "maze.pddl"), "--out", "maze.yaml")[0] == 0
    scenario = load_scenario("maze.yaml")
    assert (scenario.start[:2], scenario.task.goal.center) == ((0.5, 0.5), (1.5, 0.5))
    assert (scenario.grid.shape, len(scenario.fixed), scenario.knows) == ((40, 80), 3, "all")
    assert {item.id: (item.pose[:2], set(item.kind.skills)) for item in scenario.objects} == {
        "big": ((1.5, 0.5), {"push"}),
        "small": ((2.5, 1.5), {"lift", "push"}),
    }
    status, output, _ = namo("run", "maze.yaml")
    assert status == 0 and "1 relocation (big)" in output


def test_a_folder_is_imported_file_by_file(namo, tmp_path):
    assert "holds no .svg or .pddl" in namo("import", tmp_path, "--out", "suite")[2]
    for name in ("one.pddl", "two.PDDL", "notes.txt"):
        saved(tmp_path, MAZE, name)
    assert namo("import", tmp_path, "--out", "suite")[0] == 0
    assert sorted(path.name for path in (tmp_path / "suite").iterdir()) == ["one.yaml", "two.yaml"]


@pytest.mark.parametrize(
    "old, new, message",
    [
        (":domain mazenamo", ":domain sokoban", "is not a MazeNamo problem"),
        ("(rAt r f)", "(oAt big g)", ":goal: must have one fact (rAt"),
        ("(oAt w1 a)", "(oAt w1)", "(oAt w1) must have 2 arguments"),
        ("(oAt w1 a)", "(oAt w1 z)", "z: no upTo"),
        ("(downTo h d)", "(downTo g d)", "do not fit a grid"),
        ("(handempty)", "(upon small big)", "stacked or held"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(namo, tmp_path, old, new, message):
    status, _, errors = namo(
        "import", saved(tmp_path, MAZE.replace(old, new), "bad.pddl"), "--out", "out.yaml"
    )
    assert status == 2 and "bad.pddl" in errors and message in errors
