cmake_minimum_required(VERSION 3.0.2)
project(namo_msgs)

find_package(catkin REQUIRED COMPONENTS actionlib_msgs geometry_msgs message_generation nav_msgs std_msgs)

add_message_files(FILES
  ArmState.msg
  ClassWays.msg
  Glimpse.msg
  Heartbeat.msg
  LlmUsage.msg
  Load.msg
  Motion.msg
  Object.msg
  ObjectArray.msg
  ObjectClass.msg
  PushState.msg
  Relocation.msg
  Snapshot.msg
)
add_service_files(FILES GetSnapshot.srv MeasureObject.srv Unstick.srv)
add_action_files(FILES Grasp.action Navigate.action Plan.action PlanWays.action Release.action Step.action)
generate_messages(DEPENDENCIES actionlib_msgs geometry_msgs nav_msgs std_msgs)

catkin_package(CATKIN_DEPENDS actionlib_msgs geometry_msgs message_runtime nav_msgs std_msgs)
