# A part of the floor with a rule.
string KEEP_CLEAR=keep_clear    # no object is put down in it
string KEEP_OUT=keep_out        # neither the robot nor its load enters it
string SPEED_LIMIT=speed_limit  # RESERVED: the robot drives no faster than `speed_limit` in it
string kind
string name                     # names the zone in a refusal; may be empty
geometry_msgs/Point[] polygon
nav_msgs/OccupancyGrid mask     # in place of the polygon: the zone as the cells whose value is 99 or 100
float64 speed_limit             # RESERVED: m/s
