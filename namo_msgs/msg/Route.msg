# A polyline that the robot's centre follows.
geometry_msgs/Point[] points  # z is 0
float64[] headings            # the robot's yaw at each point, in radians; empty if the heading is free
