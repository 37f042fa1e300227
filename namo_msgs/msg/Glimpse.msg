# Internal. Mapping's newest view of the object that is being pushed.
time stamp
string object_id
geometry_msgs/Pose2D pose  # in the base frame
float64 advance            # m that the base has really driven forwards since the push began
