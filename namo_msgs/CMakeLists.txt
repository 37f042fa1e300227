cmake_minimum_required(VERSION 3.0.2)
project(namo_msgs)

find_package(catkin REQUIRED COMPONENTS actionlib_msgs geometry_msgs message_generation nav_msgs std_msgs)

add_message_files(FILES
  ArmState.msg
  BlacklistedGrasp.msg
  ClassWays.msg
  Failure.msg
  Glimpse.msg
  GoalResult.msg
  GraspedObject.msg
  Heartbeat.msg
  Intent.msg
  LlmUsage.msg
  Load.msg
  LoadState.msg
  MapObject.msg
  MapObjectClass.msg
  MapSnapshot.msg
  Motion.msg
  Object.msg
  ObjectArray.msg
  ObjectClass.msg
  Option.msg
  PlanCosts.msg
  PlannedRelocation.msg
  PushState.msg
  Relocation.msg
  RobotAction.msg
  RobotModel.msg
  Route.msg
  SkillGrasp.msg
  Snapshot.msg
  SolverOptions.msg
  Zone.msg
  ZoneArray.msg
)
add_service_files(FILES
  AnswerRequest.srv
  ForbidObject.srv
  GetMapSnapshot.srv
  GetSnapshot.srv
  MeasureObject.srv
  PrepareGoal.srv
  SetZones.srv
  Unstick.srv
)
add_action_files(FILES
  ExecuteStep.action
  Grasp.action
  GraspObject.action
  Navigate.action
  NavigateToPose.action
  Plan.action
  PlanRelocations.action
  PlanWays.action
  Release.action
  ReleaseObject.action
  Step.action
)
generate_messages(DEPENDENCIES actionlib_msgs geometry_msgs nav_msgs std_msgs)

catkin_package(CATKIN_DEPENDS actionlib_msgs geometry_msgs message_runtime nav_msgs std_msgs)
