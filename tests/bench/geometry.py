"""Generated houses in continuous geometry, with none of the generator's reasoning."""

import shapely

from namo_core.values.geometry import Pose


class Floor:
    """Where the centre of a robot of this radius can be. The rounded corners are drawn slightly too small."""

    def __init__(self, scenario, radius):
        self.radius = radius
        solid = shapely.union_all([shapely.Polygon(item.outline) for item in scenario.fixed])
        self.empty = shapely.Polygon(scenario.grid.outline) - solid.buffer(radius, 4)

    def around(self, point, objects):
        zones = shapely.union_all(
            [shapely.Polygon(item.footprint).buffer(self.radius, 4) for item in objects]
        )
        (part,) = [
            part for part in shapely.get_parts(self.empty - zones) if part.intersects(shapely.Point(point))
        ]
        return part


def check_witness(scenario, witness):
    """It reaches the goal with `h_min` relocations, and 4 cm to spare."""
    floor, here = Floor(scenario, scenario.task.robot.radius + 0.04), scenario.start.point
    standing = {item.pose: item for item in scenario.objects}
    for box, grasp, to in witness:
        stand = standing[box].grasp_points[grasp]
        assert floor.around(here, standing.values()).contains(shapely.Point(stand))
        item = standing.pop(box)
        placed = item.at(Pose(*to))
        here = placed.grasp_points[grasp]
        assert floor.around(stand, standing.values()).contains(shapely.Point(here))
        solid = [
            *(piece.outline for piece in scenario.fixed),
            *(other.footprint for other in standing.values()),
        ]
        for shape, point in ((item, stand), (placed, here)):
            swept = shapely.MultiPoint([*shape.footprint, point]).convex_hull.buffer(0.04)
            assert not shapely.intersects(swept, shapely.polygons(solid)).any()
        standing[to] = placed
    assert floor.around(here, standing.values()).contains(shapely.Point(scenario.task.goal.center))
    assert len(witness) == scenario.h_min
