<?xml version="1.0"?>
<package format="3">
  <name>namo_decision</name>
  <version>0.1.0</version>
  <description>Decides between navigating and relocating, and runs the outer loop of NAMO.</description>
  <maintainer email="maintainers@example.org">NAMO maintainers</maintainer>
  <license>BSD-3-Clause</license>

  <buildtool_depend>catkin</buildtool_depend>
  <buildtool_depend>python3-setuptools</buildtool_depend>
  <exec_depend>actionlib_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>interactive_markers</exec_depend>
  <exec_depend>move_base_msgs</exec_depend>
  <exec_depend>namo_core</exec_depend>
  <exec_depend>namo_msgs</exec_depend>
  <exec_depend>namo_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pydantic</exec_depend>
  <exec_depend>python3-rospkg</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>python3-typing-extensions</exec_depend>
  <exec_depend>rospy</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>
</package>
