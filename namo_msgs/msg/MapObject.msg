# One object, with all that is known of it.
string id  # stays the same for as long as the object is known
MapObjectClass object_class
geometry_msgs/Pose2D pose
bool stuck  # the robot has tried to move it, and it did not move
