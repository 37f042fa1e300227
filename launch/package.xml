<?xml version="1.0"?>
<package format="3">
  <name>namo_launch</name>
  <version>0.1.0</version>
  <description>Brings the four NAMO nodes up on any robot.</description>
  <maintainer email="maintainers@example.org">NAMO maintainers</maintainer>
  <license>BSD-3-Clause</license>

  <buildtool_depend>catkin</buildtool_depend>
  <exec_depend>amcl</exec_depend>
  <exec_depend>dwa_local_planner</exec_depend>
  <exec_depend>gmapping</exec_depend>
  <exec_depend>map_server</exec_depend>
  <exec_depend>move_base</exec_depend>
  <exec_depend>namo_core</exec_depend>
  <exec_depend>namo_decision</exec_depend>
  <exec_depend>namo_execution</exec_depend>
  <exec_depend>namo_mapping</exec_depend>
  <exec_depend>namo_planner</exec_depend>
  <exec_depend>namo_ros</exec_depend>
  <exec_depend>navfn</exec_depend>
  <exec_depend>robot_state_publisher</exec_depend>
  <exec_depend>rosgraph</exec_depend>
  <exec_depend>roslaunch</exec_depend>
  <exec_depend>rviz</exec_depend>
  <exec_depend>tf2_ros</exec_depend>
  <exec_depend>turtlebot3_description</exec_depend>
  <exec_depend>turtlebot3_slam</exec_depend>
  <exec_depend>xacro</exec_depend>
  <test_depend>namo_sim</test_depend>
  <test_depend>rostest</test_depend>
</package>
