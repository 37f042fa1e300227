"""The names of topics that several nodes share."""

UNCONFIRMED = "namo/unconfirmed"
"""nav_msgs/GridCells, latched: the cells in which something stands that may be an object."""

MAP_REPLACED = "namo/map_replaced"
"""std_msgs/Empty: a different saved map has come, so what was learnt on the old one no longer holds."""

MAPPING_WARNINGS = "namo/mapping_warnings"
"""std_msgs/String: why mapping keeps leaving out some of its input."""

MARK_STALE = "namo/doubt"
"""std_msgs/Empty: mapping is to mark every obstacle as stale until it is seen again."""

GOAL_RESULT = "namo/goal_result"
"""namo_msgs/GoalResult, latched: how each goal of the decision node has ended."""

ZONES = "namo/zones"
"""namo_msgs/ZoneArray, latched: the site's zones that are in force."""

PAUSED = "namo/paused"
"""std_msgs/Bool, latched: whether the operator has paused the robot."""
