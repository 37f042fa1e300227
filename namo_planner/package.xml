<?xml version="1.0"?>
<package format="3">
  <name>namo_planner</name>
  <version>0.1.0</version>
  <description>Plans which objects to relocate, and where to.</description>
  <maintainer email="maintainers@example.org">NAMO maintainers</maintainer>
  <license>BSD-3-Clause</license>

  <buildtool_depend>catkin</buildtool_depend>
  <buildtool_depend>python3-setuptools</buildtool_depend>
  <exec_depend>namo_core</exec_depend>
  <exec_depend>namo_msgs</exec_depend>
  <exec_depend>namo_ros</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>rospy</exec_depend>
</package>
