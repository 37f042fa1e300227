# Parameters of hydra_ros_node. launch/hydra.launch adds the frames and the range.
# NAMO reads only the mesh, the objects and the occupancy grid, so places, rooms and loop closure are off.

# The labels that the feed sends: 0 no reading, 1 floor, 2 fixed, and from 3 the classes by name.
total_semantic_labels: 16
object_labels: [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
dynamic_labels: []
invalid_labels: []
surface_places_labels: [1]

enable_places: false
enable_lcd: false
enable_frontend_output: false
enable_zmq_interface: false
timing_disabled: true
default_num_threads: 2
map_window: {type: spatial, max_radius_m: 8.0}

input:
  type: RosInput
  clear_queue_on_fail: true
  inputs:
    camera:
      receiver: {type: ClosedSetImageReceiver, input_separation_s: 0.35}
      sensor:
        type: camera_info
        min_range: 0.1
        extrinsics: {type: ros}

active_window:
  type: ReconstructionModule
  max_input_queue_size: 1 # By default Hydra queues every frame, and on a busy machine falls minutes behind.
  # With larger voxels, a close pair is one object.
  volumetric_map: {voxel_size: 0.05, truncation_distance: 0.10, voxels_per_side: 16}
  tsdf:
    max_weight: 300.0 # So that a moved object fades within seconds of looking.
    semantic_integrator: {type: MLESemanticIntegrator}
  sinks:
    - type: TsdfOccupancyPublisher
      collate: true
      use_relative_height: false
      slice_height: 0.125
      num_slices: 1
      min_distance: 0.04

frontend:
  type: GraphBuilder
  lcd_use_bow_vectors: false
  use_frontiers: false
  pose_graph_tracker: {type: PoseGraphFromOdom}
  # The backend optimises the deformation graph whenever it grows, and publishes nothing meanwhile. With no loop
  # closure the result is never used, so the graph is as coarse as a building.
  pgmo: {mesh_resolution: 0.005, d_graph_resolution: 50.0, time_horizon: 15.0}
  objects: {bounding_box_type: RAABB, cluster_tolerance: 0.06, min_cluster_size: 15}

backend:
  type: BackendModule
  optimize_on_lc: false
  add_places_to_deformation_graph: false
  update_functors:
    agents: {type: UpdateAgentsFunctor}
    objects: {type: UpdateObjectsFunctor}
  # Hydra has no default for any of these: one that is left out holds whatever was in memory.
  pgmo:
    run_mode: FULL
    embed_trajectory_delta_t: 5.0
    num_interp_pts: 3
    interp_horizon: 10.0
    add_initial_prior: true
    covariance: {odom: 0.01, loop_close: 0.05, prior: 0.01, mesh_mesh: 0.01, pose_mesh: 0.01}
    rpgo:
      odom_trans_threshold: -1.0
      odom_rot_threshold: -1.0
      pcm_trans_threshold: -1.0
      pcm_rot_threshold: -1.0
      gnc_alpha: 0.0
