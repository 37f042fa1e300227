# A part of the floor with a rule. A comment on the line of a string constant would be part of its value.

# No object is put down in it.
string KEEP_CLEAR=keep_clear
# Neither the robot nor its load enters it.
string KEEP_OUT=keep_out
# RESERVED: the robot drives no faster than `speed_limit` in it.
string SPEED_LIMIT=speed_limit

string kind
string name                     # names the zone in a refusal; may be empty
geometry_msgs/Point[] polygon
nav_msgs/OccupancyGrid mask     # in place of the polygon: the zone as the cells whose value is 99 or 100
float64 speed_limit             # RESERVED: m/s
