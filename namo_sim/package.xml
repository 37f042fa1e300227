<?xml version="1.0"?>
<package format="3">
  <name>namo_sim</name>
  <version>0.1.0</version>
  <description>The embedded 2D simulator, scenario files, plots and benchmarks of NAMO.</description>
  <maintainer email="maintainers@example.org">NAMO maintainers</maintainer>
  <license>BSD-3-Clause</license>

  <buildtool_depend>catkin</buildtool_depend>
  <buildtool_depend>python3-setuptools</buildtool_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>move_base_msgs</exec_depend>
  <exec_depend>namo_core</exec_depend>
  <exec_depend>namo_decision</exec_depend>
  <exec_depend>namo_execution</exec_depend>
  <exec_depend>namo_mapping</exec_depend>
  <exec_depend>namo_msgs</exec_depend>
  <exec_depend>namo_planner</exec_depend>
  <exec_depend>namo_ros</exec_depend>
  <exec_depend>python3-defusedxml</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend>python3-pydantic</exec_depend>
  <exec_depend>python3-rich</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>python3-typing-extensions</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>rospy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
</package>
