# The map at one instant. Every pose is in the frame of the occupancy grid's header.
nav_msgs/OccupancyGrid occupancy  # fixed obstacles only: -1 unknown, 0 to 49 free, 50 to 100 occupied
ObjectClass[] classes
Object[] objects                  # without the load
geometry_msgs/Pose2D robot
Load load
