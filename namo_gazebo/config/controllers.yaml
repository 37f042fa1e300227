# ros_control. Velocity commands become the physics engine's joint motors, which stay stable at a long step.
joint_state_controller:
  type: joint_state_controller/JointStateController
  publish_rate: 12.5

arm_controller:
  type: velocity_controllers/JointTrajectoryController
  joints: [joint1, joint2, joint3, joint4]
  state_publish_rate: 1
  gains: {joint1: &gain {p: 15}, joint2: *gain, joint3: *gain, joint4: *gain}
  velocity_ff: {joint1: 1, joint2: 1, joint3: 1, joint4: 1}
  constraints:
    goal_time: 2
    stopped_velocity_tolerance: 0.1
    joint1: &tolerance {goal: 0.01}
    joint2: *tolerance
    joint3: *tolerance
    joint4: *tolerance

# No tolerances: the fingers stall on an object, and the arm server reads their gap.
gripper_controller:
  type: velocity_controllers/JointTrajectoryController
  joints: [finger_left_joint, finger_right_joint]
  state_publish_rate: 1
  gains: {finger_left_joint: *gain, finger_right_joint: *gain}
  velocity_ff: {finger_left_joint: 1, finger_right_joint: 1}
  constraints: {stopped_velocity_tolerance: 0}
