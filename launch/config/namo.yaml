# NAMO on your robot. Copy this file, edit it, and run
#   roslaunch namo_launch namo.launch config:=my_robot.yaml
# Any key may be left out. Apart from the class `box`, the values here are the defaults.
# Units are metres, seconds and radians.

frames:
  map: map              # the fixed frame of the layers, the goals and the zones
  base: base_footprint  # the centre of the robot's disc, on the floor
  odom: odom            # if tf has it, jumps of the pose are noticed, and the arm steers by it

workspace:              # the map grows as needed, to 16 million cells; origin or size makes it a fence instead
  # origin: [0, 0, 0]   # x, y and yaw of the fence's corner, in the map frame
  # size: [20, 20]
  resolution: 0.05

robot:
  radius: 0.3           # must cover the base, the arm and a stowed load
  # footprint: [[0.25, 0.2], [-0.25, 0.2], [-0.25, -0.2], [0.25, -0.2]]  # in place of radius, as for costmap_2d
  speed: 0.1            # typical; with settings/delta it gives the distance between two decisions
  fov: 6.283185307179586  # in which objects are detected, about the heading; if less, the robot turns to look
  gripper_width: 0.08
  margin: 0.0           # how far localisation may be off; kept as extra room wherever a route allows it
  skills: [lift, push, haul]  # how it can move things; with [push] it needs no arm
  payload: 0.5          # kg; a heavier class that would be lifted gets a warning
  holonomic: false      # whether the base may slide sideways in a haul

classes:                # one entry for each kind of object
  box:
    size: [0.3, 0.055]  # a rectangle about the object's origin; or `polygon: [[x, y], ...]`
    grasps: [[0.6, 0], [-0.6, 0]]  # where the robot's centre stands, in the object's frame
    movable: true
    height: 0.25        # the camera's detectors and the arm need it
    mass: 0.1
    skills: [lift]      # how it may be moved; a push needs no grasps
    needs_approval: false  # true makes the robot ask the operator before it moves one
    # cost: 2.0         # the metres of driving that moving one is worth; left out, `relocation_cost`
    # size_range: [[0.25, 0.35], [0.04, 0.06]]  # of length and width: each object is then measured
    # height_range: [0.2, 0.3]

# Each zone is a polygon, [[x, y], [x, y], [x, y], ...], or a map_server YAML file whose occupied cells are zones.
keep_out: []            # where neither the robot nor its load may go
keep_clear: []          # where nothing may be left
goal_radius: 0.25       # a goal is reached within this distance

# Where the layers come from.
#   scan    topics/scan, and tags or topics/detections
#   layers  your own: topics/map, and all the objects on topics/detections
#   rgbd    a depth camera, and topics/scan if there is a laser
#   hydra   the same through Hydra; also launch namo_mapping's hydra.launch
mapper: scan

# Which actions the arm or hitch serves under topics/arm.
#   basic   grasp, release and the topic state; a class is then lifted or hauled, but not both
#   typed   grasp_object, release_object and the topic load_state, which name the skill and the cause of a failure
arm_interface: basic

topics:                 # relative names stay inside the namespace of the launch
  scan: scan                   # sensor_msgs/LaserScan; or a list, for several lasers
  map: map                     # nav_msgs/OccupancyGrid: SLAM's, map_server's or your own; with <name>_updates
  detections: namo/detections  # namo_msgs/ObjectArray, or vision_msgs/Detection3DArray with camera/labels
  move_base: move_base         # the action that drives the base
  arm: namo/arm                # the actions and the state topic of the arm or hitch lie under it
  cmd_vel: cmd_vel             # geometry_msgs/Twist: pushes, hauls, and the arm's last decimetres

scans:
  object_margin: 0.05   # an obstacle this near a known object is taken for part of it
  forget_within: 1.5    # an object this near and in plain sight is forgotten if it is not detected; 0 is never
  use_map: true         # mappers scan and rgbd take the walls from topics/map, if it is published
  occupied_from: null   # a map's value from which a cell is a wall, all below being free; null tells a costmap by itself
  clear_saved_map: false  # true lets a saved map's obstacles go where a sensor sees through them, drawn lines too
  robot_outline: null   # [[x, y], ...] round what the sensors see of the robot, in the base frame; null learns it

drive:
  tolerance: 0.1        # corners of a route that stand out by less get no move_base goal
  spacing: 1.5          # the most between two goals
  handover: 0.4         # the next goal is sent this far before a corner, so that the base keeps moving
  corridor: 0.15        # namo/route_map is free this far beyond the robot's radius on each side
  settle: 0.3           # the time that move_base's costmaps get to take in a new route_map
  push_speed: 0.1
  haul_speed: 0.2       # of the base, and in a turn of the load's furthest corner
  max_speed: 0.2        # when NAMO itself lines the base up, backs it away or hauls
  max_turn_rate: 1.6    # when NAMO itself turns the base on the spot
  push_turn_rate: 0.35  # the most that the base steers during a push
  push_heading_gain: 4.0  # rad turned per m driven, for each rad that the base heads off the push's line
  push_skew_gain: 16.0    # the same for each rad that the object turns away; a round bumper needs it

timeouts:
  sensors: 3            # the robot stops when its newest sensor data or tf is older
  correction: 5         # the same for localisation's map -> odom, against odometry
  supervision: 2        # the robot stops when decision or execution has not heard from the other
  progress: 20          # a drive fails when the base gets no nearer to its goal
  arm: 180              # for one grasp or release
  approval: 60          # for the operator's answer; none counts as a no
  # These count wall time.
  plan: 60              # for one search
  server: 30            # for a node, a server or a fresh map that has gone missing
  clock: 30             # for a paused clock, in the middle of a step
  start: 120            # for each of them to come up for the first time

audit:                  # the log of goals, relocations and approvals; `namo report` reads it
  path: namo/audit.jsonl  # relative to $ROS_HOME (~/.ros) and the nodes' namespace; "" keeps no log
  max_bytes: 10000000   # a full file is renamed to audit.jsonl.1, that one to .2, and so on
  backups: 10           # how many of those are kept

settings:               # docs/parameters.md lists them all; each is also a flag of `namo run`
  method: namo
  seed: 0
  delta: 5.0            # the longest drive between two decisions
  relocation_cost: 2.0  # the metres of driving that one relocation is worth
  patience: 120.0       # the longest wait for someone who blocks the only route, and for second looks

# camera:
#   detector: colour               # with mapper rgbd also shape, labels or tags; with mapper scan, tags
#   rgb: camera/rgb/image_raw      # rectified; rgb8, bgr8, rgba8 or bgra8
#   depth: camera/depth/image_raw  # 32FC1 in m, or 16UC1 or mono16 in mm; in an optical frame. The detectors colour
#                                  # and labels need it registered to their image, and pair the frames nearest in time
#   depth_info: camera/depth/camera_info  # left out, the camera_info beside `depth`; its P is used, or K where P is empty
#   info: camera/rgb/camera_info   # the colour camera's; it stands in for depth_info if depth is registered to it
#   range: 5.0                     # rgbd only: how far depth is trusted
#   height: 0.5                    # rgbd only: things lower than this are in the robot's way
#   hues: {box: 0}                 # degrees; left out, they are evenly spaced from 0 (red) in the order of the names
#   label_image: camera/labels/image_raw  # one channel of 8, 16 or 32 bits, with its depth image's stamp; any size
#   labels: {box: [3, 7]}          # each class's numbers in that image, or in a Detection3DArray
#   tags:                          # `at` is the tag's centre in the object's frame, and `object` the object's id
#     - {frame: tag_1, class: box, object: b1, at: [0.15, 0], facing: 0}  # on a side: the yaw that it looks along
#     - {frame: tag_2, class: box, object: b1, at: [0, 0], on_top: 0}     # on the top: the yaw of its x axis
# hydra:
#   node: hydra_ros_node           # whose backend/dsg and tsdf/occupancy are read
#   labels: {box: 3}               # left out, they count from 3 in the order of the names
# own: {}                          # for a mapper of your own
