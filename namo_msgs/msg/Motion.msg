# A move if object_id is empty. Else a carry: grasp at the start of the path, and release at its end.
geometry_msgs/Point[] path  # of the robot's centre
string object_id
uint32 grasp
geometry_msgs/Pose2D to     # where the object stands afterwards
