# MoveIt. It gets joint goals, so it needs no inverse kinematics.
planning_plugin: ompl_interface/OMPLPlanner
request_adapters: >-
  default_planner_request_adapters/AddTimeParameterization
  default_planner_request_adapters/FixWorkspaceBounds
  default_planner_request_adapters/FixStartStateBounds
sensors: []
start_state_max_bounds_error: 0.1
planner_configs:
  RRTConnect: {type: geometric::RRTConnect}
arm:
  default_planner_config: RRTConnect
  planner_configs: [RRTConnect]
  longest_valid_segment_fraction: 0.01

moveit_controller_manager: moveit_simple_controller_manager/MoveItSimpleControllerManager
moveit_manage_controllers: false
controller_list:
  - name: arm_controller
    type: FollowJointTrajectory
    action_ns: follow_joint_trajectory
    default: true
    joints: [joint1, joint2, joint3, joint4]
  - name: gripper_controller
    type: FollowJointTrajectory
    action_ns: follow_joint_trajectory
    default: true
    joints: [finger_left_joint, finger_right_joint]

# The controller's goal_time bounds a motion. The start is checked by planning from the measured joints.
trajectory_execution:
  execution_duration_monitoring: false
  allowed_start_tolerance: 0.0
  wait_for_trajectory_completion: false
