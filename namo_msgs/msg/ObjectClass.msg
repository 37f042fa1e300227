# What all objects of one kind share. Points are in the object's frame, in metres; z is ignored.
string name
geometry_msgs/Point[] outline  # the corners of a simple polygon
geometry_msgs/Point[] grasps   # where the robot's centre stands to pick the object up or put it down
bool movable
float64 height                 # m; 0 is the default
float64 mass                   # kg; 0 is the default
