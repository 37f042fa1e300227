geometry_msgs/Point[] approach  # the drive to the grasp point
Motion carry
