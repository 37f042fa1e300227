string id  # stays the same for as long as the object is known
string class_name
geometry_msgs/Pose2D pose
