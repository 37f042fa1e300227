# Both costmaps hold only namo/route_map: known free floor along the chosen route. It is replaced before
# every drive, so they follow a relocation at once.
base_global_planner: navfn/NavfnROS
base_local_planner: dwa_local_planner/DWAPlannerROS
controller_frequency: 10.0
planner_frequency: 1.0
controller_patience: 3.0
planner_patience: 3.0
oscillation_timeout: 15.0
oscillation_distance: 0.1
# The recoveries spin the robot, which it must not do in a doorway. NAMO retries by itself.
recovery_behavior_enabled: false
clearing_rotation_allowed: false
latch_xy_goal_tolerance: true

global_costmap: &costmap
  global_frame: map
  robot_base_frame: base_footprint
  # Less than the planning radius of 0.3 m: the rest is room for tracking errors.
  # For a robot with robot/footprint, the launch files set `footprint`, which takes precedence.
  robot_radius: 0.2
  footprint_padding: 0.0
  transform_tolerance: 1.0
  update_frequency: 5.0
  publish_frequency: 0.0
  plugins:
    - {name: route, type: "costmap_2d::StaticLayer"}
    - {name: inflation, type: "costmap_2d::InflationLayer"}
  route: {map_topic: namo/route_map, track_unknown_space: true}
  inflation: {inflation_radius: 0.5, cost_scaling_factor: 6.0}

local_costmap:
  <<: *costmap
  rolling_window: true
  width: 3
  height: 3
  resolution: 0.05

NavfnROS: {allow_unknown: false, default_tolerance: 0.0}

DWAPlannerROS:
  max_vel_x: 0.26
  min_vel_x: 0.0
  max_vel_y: 0.0
  min_vel_y: 0.0
  max_vel_trans: 0.26
  min_vel_trans: 0.04
  max_vel_theta: 1.5
  min_vel_theta: 0.6
  acc_lim_x: 2.5
  acc_lim_y: 0.0
  acc_lim_trans: 2.5
  acc_lim_theta: 8.0
  xy_goal_tolerance: 0.05
  yaw_goal_tolerance: 0.15
  trans_stopped_vel: 0.1
  theta_stopped_vel: 0.3
  sim_time: 1.0
  sim_granularity: 0.05
  vx_samples: 6
  vy_samples: 1
  vth_samples: 17
  path_distance_bias: 32.0
  goal_distance_bias: 24.0
  occdist_scale: 0.02
  forward_point_distance: 0.15
  oscillation_reset_dist: 0.05
  publish_traj_pc: false
  publish_cost_grid_pc: false
