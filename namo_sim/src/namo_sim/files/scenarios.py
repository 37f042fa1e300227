"""Finds scenario files, and turns them into `Scenario` values."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any, Dict, Iterator, Mapping, Tuple

import shapely

from namo_core.configuration.advice import advice_on
from namo_core.configuration.fields import check_format, validated
from namo_core.configuration.text_file import FilePath, blaming, choices_hint, read_text, warn
from namo_core.configuration.yaml_tree import parse_yaml
from namo_core.configuration.zone_lists import read_zones
from namo_core.errors import InputError
from namo_core.values.geometry import Outline, Point, Pose, rectangle
from namo_core.values.grid import MAX_CELLS, Grid
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.snapshot import Goal, Robot, Task
from namo_core.values.zones import Zones
from namo_sim.files.limits import MAX_OBJECT_CORNERS
from namo_sim.files.scale import check_scale
from namo_sim.files.schema import FORMAT, FULL_TURN, ClassSection, FixedSection, GoalSection, ScenarioFile
from namo_sim.scenario import Change, DayGoal, FixedObstacle, Scenario, Sensor
from namo_sim.world.obstacles import Obstacles
from namo_sim.world.outline_sweep import swept_shapes
from namo_sim.world.people import Person


def shipped_scenarios() -> Dict[str, Path]:
    """Return the paths of the scenarios that come with the package, by name."""
    return {path.stem: path for path in sorted((Path(__file__).parents[1] / "scenarios").rglob("*.yaml"))}


def find_scenario(name_or_path: FilePath) -> Path:
    """Return the path of a file if it exists, and otherwise that of the shipped scenario with this name."""
    name = os.path.expanduser(name_or_path)
    if os.path.exists(name) and not os.path.isdir(name):
        return Path(name)
    shipped = shipped_scenarios()
    if name in shipped:
        return shipped[name]
    if os.path.isdir(name):
        raise InputError(f"{name}: is a folder, not a scenario file")
    if os.sep in name:
        raise InputError(f"{name}: no such file")
    raise InputError(f"{name}: no such file or shipped scenario; {choices_hint(name, shipped)}")


def load_scenario(name_or_path: FilePath) -> Scenario:
    """Read a scenario file, or a shipped one such as "case1". An InputError names the file, the key and the cause."""
    path = find_scenario(name_or_path)
    with blaming(path):
        if path.suffix.lower() == ".svg":
            raise InputError("is an SVG file; convert it with `namo import`")
        return parse_scenario(parse_yaml(read_text(path)), path.parent, path.stem)


def parse_scenario(mapping: Mapping[str, Any], folder: FilePath = ".", name: str = "scenario") -> Scenario:
    """Return the scenario that a mapping with a file's keys describes.

    The `map` and the masks of zones are relative to `folder`. `name` is used if the mapping has none.
    """
    document = dict(mapping) if isinstance(mapping, Mapping) else mapping
    check_format(document, FORMAT)
    file = validated(ScenarioFile, document)
    grid, mapped = _workspace(file, Path(folder))
    classes = {key: _object_class(key, section) for key, section in file.classes.items()}
    robot = Robot(
        file.robot.radius,
        file.robot.speed,
        file.sensor.fov,
        skills=file.robot.skills,
        payload=file.robot.payload,
        holonomic=file.robot.holonomic,
        footprint=file.robot.footprint,
    )
    objects = _objects(file, classes)
    goals = _day_goals(file, objects)
    scenario = Scenario(
        name=file.name or name,
        grid=grid,
        task=Task(robot, _goal(file.goal) if file.goal else goals[0].goal),
        start=Pose(*file.robot.start),
        sensor=Sensor(file.sensor.range, file.sensor.objects_occlude),
        classes=classes,
        fixed=(*map(_fixed_obstacle, file.fixed), *mapped),
        objects=objects,
        h_min=file.h_min,
        knows=file.robot.knows,
        people=tuple(Person(tuple((t, x, y) for t, x, y in each.track), each.radius) for each in file.people),
        needs_approval=tuple(name for name, section in file.classes.items() if section.needs_approval),
        stuck=tuple(item.id for item in file.objects if item.stuck),
        centers_of_mass=tuple(
            (item.id, Point(*item.center_of_mass)) for item in file.objects if item.center_of_mass
        ),
        zones=Zones(
            read_zones("keep_out", file.keep_out, folder),
            read_zones("keep_clear", file.keep_clear, folder),
        ),
        goals=goals,
    )
    _check_places(scenario, listed=len(file.fixed))
    check_scale(scenario)
    _warn_of_degrees(scenario)
    for advice in advice_on({item.kind.name: item.kind for item in scenario.objects}.values(), robot):
        warn(scenario.name, advice)
    return scenario


def _workspace(file: ScenarioFile, folder: Path) -> Tuple[Grid, Tuple[FixedObstacle, ...]]:
    """Return the grid, and the fixed obstacles that come from the file's `map`."""
    if file.size and file.resolution:
        return _grid(Pose(*file.origin or (0.0, 0.0)), file.size[0], file.size[1], file.resolution), ()
    from namo_sim.files.ros_map import read_map

    with blaming("map"):
        source, outlines = read_map(folder / os.path.expanduser(file.map or ""))
    step = source.resolution
    grid = _grid(source.origin, source.cols * step, source.rows * step, file.resolution or step)
    return grid, tuple(FixedObstacle("map", outline) for outline in outlines)


def _grid(origin: Pose, width: float, height: float, resolution: float) -> Grid:
    cells, what = (
        (width / resolution) * (height / resolution),
        f"{width:g} x {height:g} m at {resolution:g} m",
    )
    if min(width, height) < resolution:
        raise InputError(f"resolution: {what} is less than one cell")
    if cells > MAX_CELLS:
        raise InputError(f"resolution: {what} is {cells:.3g} cells; the limit is {MAX_CELLS:,}")
    return Grid.within(origin, width, height, resolution)


def _points(pairs: Any) -> Outline:
    return tuple(Point(*pair) for pair in pairs)


def _object_class(name: str, section: ClassSection) -> ObjectClass:
    outline = rectangle(*section.size) if section.size else _points(section.polygon)
    return ObjectClass(
        name,
        outline,
        _points(section.grasps),
        section.movable,
        section.height,
        section.mass,
        section.skills,
        cost=section.cost,
    )


def _fixed_obstacle(section: FixedSection) -> FixedObstacle:
    if section.rect is None:
        return FixedObstacle(section.label, _points(section.polygon))
    x0, y0, x1, y1 = section.rect
    return FixedObstacle(section.label, _points(((x0, y0), (x1, y0), (x1, y1), (x0, y1))))


def _objects(file: ScenarioFile, classes: Mapping[str, ObjectClass]) -> Tuple[MapObject, ...]:
    first_use: Dict[str, int] = {}
    for index, item in enumerate(file.objects):
        if first_use.setdefault(item.id, index) != index:
            raise InputError(
                f"objects[{index}].id: {item.id!r} is repeated from objects[{first_use[item.id]}]"
            )
        if item.kind not in classes:
            hint = choices_hint(item.kind, classes)
            raise InputError(f"objects[{index}].class: {item.kind!r} is not under classes; {hint}")
    corners = sum(len(classes[item.kind].outline) for item in file.objects)
    if corners > MAX_OBJECT_CORNERS:
        raise InputError(f"objects: have {corners:,} corners in all; the limit is {MAX_OBJECT_CORNERS:,}")
    return tuple(MapObject(item.id, classes[item.kind], Pose(*item.pose)) for item in file.objects)


def _goal(section: GoalSection) -> Goal:
    return Goal(Point(*section.center), section.radius)


def _day_goals(file: ScenarioFile, objects: Tuple[MapObject, ...]) -> Tuple[DayGoal, ...]:
    by_id, goals = {item.id: item for item in objects}, []
    for number, section in enumerate(file.goals or ()):
        changes = []
        for index, change in enumerate(section.changes):
            if change.id not in by_id:
                key, hint = f"goals[{number}].changes[{index}].id", choices_hint(change.id, by_id)
                raise InputError(f"{key}: {change.id!r} is not under objects; {hint}")
            changes.append(Change(by_id[change.id], None if change.pose is None else Pose(*change.pose)))
        goals.append(DayGoal(_goal(section), tuple(changes)))
    return tuple(goals)


def _check_places(scenario: Scenario, listed: int) -> None:
    """Check that the start, the goals and the objects are in the workspace, and that the start is in no obstacle.

    The first `listed` fixed obstacles are the file's own, and the rest come from its map.
    """
    _check_robot_fits(scenario)
    workspace = shapely.Polygon(scenario.grid.outline)
    start = shapely.Point(scenario.start.point)
    places = [("robot.start", start), *_goal_places(scenario)]
    places += [
        (f"objects[{n}].pose", shapely.Polygon(item.footprint)) for n, item in enumerate(scenario.objects)
    ]
    for key, shape in places:
        if not workspace.intersects(shape):
            span = "x {0:g} to {2:g}, y {1:g} to {3:g}".format(*workspace.bounds)
            turned = ", turned by the map's yaw" if scenario.grid.origin.yaw else ""
            where = f"({shape.centroid.x:g}, {shape.centroid.y:g})"
            raise InputError(f"{key}: {where} is outside the workspace ({span}{turned})")
    inside = f"robot.start: ({start.x:g}, {start.y:g}) is inside"
    for index, (label, outline) in enumerate(scenario.fixed):
        if _holds(outline, scenario.start.point):
            what = f"fixed[{index}] ({label})" if index < listed else "a cell of the map that is not free"
            raise InputError(f"{inside} {what}")
    for item in scenario.objects:
        if _holds(item.footprint, scenario.start.point):
            raise InputError(f"{inside} the object {item.id!r}")
    if scenario.task.robot.footprint:
        _check_outline_at_start(scenario)


def _check_outline_at_start(scenario: Scenario) -> None:
    """Refuse a footprint that starts in an obstacle. Unlike a disc, it may not step away."""
    start = scenario.start
    shapes = swept_shapes(scenario.task.robot, (start,), scenario.grid.resolution)
    obstacle = Obstacles(scenario).touched_by(shapes)
    if obstacle:
        raise InputError(
            f"robot.start: at ({start.x:g}, {start.y:g}) with the yaw {start.yaw:g}, the footprint overlaps "
            f"{obstacle}; give another position, or another yaw as a third number"
        )


def _check_robot_fits(scenario: Scenario) -> None:
    robot, grid = scenario.task.robot, scenario.grid
    if robot.footprint:
        if grid.span(2 * robot.inner_radius) > min(grid.shape) or grid.span(robot.radius) > math.hypot(
            *grid.shape
        ):
            raise InputError(
                f"robot.footprint: a robot that reaches {robot.radius:.3g} m from its origin does not fit into the "
                "workspace; give the corners in metres"
            )
    elif grid.span(2 * robot.radius) > min(grid.shape):
        raise InputError(f"robot.radius: a robot of {robot.radius:g} m does not fit into the workspace")


def _goal_places(scenario: Scenario) -> Iterator[Tuple[str, shapely.Geometry]]:
    """Yield the key and the shape of each goal's centre, and of each object as a change places it."""
    if not scenario.goals:
        yield "goal.center", shapely.Point(scenario.task.goal.center)
    for number, (goal, changes) in enumerate(scenario.goals):
        yield f"goals[{number}].center", shapely.Point(goal.center)
        for index, change in enumerate(changes):
            if change.placed is not None:
                yield f"goals[{number}].changes[{index}].pose", shapely.Polygon(change.placed.footprint)


def _warn_of_degrees(scenario: Scenario) -> None:
    yaws = {f"objects[{index}].pose": item.pose.yaw for index, item in enumerate(scenario.objects)}
    for number, goal in enumerate(scenario.goals):
        for index, change in enumerate(goal.changes):
            yaws[f"goals[{number}].changes[{index}].pose"] = change.pose.yaw if change.pose else 0.0
    for key, yaw in {"robot.start": scenario.start.yaw, **yaws}.items():
        if abs(yaw) > FULL_TURN:
            hint = f"if it is in degrees, write {math.radians(yaw):.4g}"
            warn(
                scenario.name,
                f"{key}: the yaw {yaw:g} is taken as radians, and is more than a full turn; {hint}",
            )
            return


def _holds(outline: Outline, point: Point) -> bool:
    xs, ys = zip(*outline)
    near = min(xs) <= point.x <= max(xs) and min(ys) <= point.y <= max(ys)
    return near and bool(shapely.intersects_xy(shapely.Polygon(outline), *point))
