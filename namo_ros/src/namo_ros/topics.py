"""The topics on which mapping tells the decision node what a snapshot's message has no field for."""

UNCONFIRMED = "namo/unconfirmed"
"""nav_msgs/GridCells, latched: the cells in which something stands that may be an object."""

MAP_REPLACED = "namo/map_replaced"
"""std_msgs/Empty: a different saved map has come, so what was learnt on the old one no longer holds."""

MAPPING_WARNINGS = "namo/mapping_warnings"
"""std_msgs/String: why mapping keeps leaving out some of its input."""
