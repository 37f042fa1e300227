# A move if object_id is empty. Else the grasp's number says what it is:
#   under 1000    a carry: grasp at the start of the path, and release at its end
#   1000 to 1999  a push: one straight drive, which ends with the robot's disc against the object
#   from 2000     a haul by grasp number - 2000; each z of the path is the robot's heading
geometry_msgs/Point[] path  # of the robot's centre
string object_id
uint32 grasp
geometry_msgs/Pose2D to     # where the object stands afterwards
