# The shape of an object, and how it may be moved. Points are in the object's frame, in metres, with z at 0.
string name
geometry_msgs/Point[] outline        # the corners of a simple polygon
geometry_msgs/Point[] grasp_points   # where the robot's centre stands to lift or haul the object
bool movable
string[] skills                      # those that may move it; with none, it is never moved
float64 height                       # m; 0 is the default
float64 mass                         # kg; 0 is the default
bool has_cost                        # false leaves the cost to the relocation cost
float64 cost                         # the metres of driving that moving the object is worth
# Each is a length (x), a width (y) and a height (z), or all zeros for none.
geometry_msgs/Vector3 measured_size  # of this object; the outline and the grasp points already have it
geometry_msgs/Vector3 min_size       # of a class whose objects differ in size and are measured
geometry_msgs/Vector3 max_size
