<?xml version="1.0"?>
<package format="3">
  <name>namo_gazebo</name>
  <version>0.1.0</version>
  <description>Runs NAMO scenarios in Gazebo or on the embedded simulator.</description>
  <maintainer email="maintainers@example.org">NAMO maintainers</maintainer>
  <license>BSD-3-Clause</license>

  <buildtool_depend>catkin</buildtool_depend>
  <buildtool_depend>python3-setuptools</buildtool_depend>
  <exec_depend>namo_core</exec_depend>
  <exec_depend>namo_launch</exec_depend>
  <exec_depend>namo_sim</exec_depend>
  <exec_depend>roslaunch</exec_depend>
  <exec_depend>rospy</exec_depend>
</package>
