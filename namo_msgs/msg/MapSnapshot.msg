# The map at one instant. Every pose is in the frame of the occupancy grid's header.
nav_msgs/OccupancyGrid occupancy   # fixed obstacles only: -1 unknown, 0 to 49 free, 50 to 100 occupied
uint8[] stale                      # empty, or one value for each cell: 1 if its obstacle must be seen again to count
geometry_msgs/Point[] unconfirmed  # the centres of unknown cells that hold something which may be an object
MapObject[] objects                # those on the floor, without the load
geometry_msgs/Pose2D robot
GraspedObject load
