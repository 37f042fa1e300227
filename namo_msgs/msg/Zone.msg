# A part of the floor with a rule.
string KEEP_CLEAR=keep_clear    # no object is put down in it
string KEEP_OUT=keep_out        # RESERVED: neither the robot nor its load enters it
string SPEED_LIMIT=speed_limit  # RESERVED: the robot drives no faster than `speed_limit` in it
string kind
string name                     # names the zone in a refusal; may be empty
geometry_msgs/Point[] polygon
nav_msgs/OccupancyGrid mask     # RESERVED: the zone as occupied cells, in place of the polygon
float64 speed_limit             # RESERVED: m/s
