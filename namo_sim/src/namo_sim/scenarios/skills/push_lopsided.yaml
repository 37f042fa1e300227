# As push_door, but in Gazebo the carton's weight lies towards one corner.
format: namo-scenario/1
name: push_lopsided
size: [6, 4]
resolution: 0.02
robot: {start: [1, 2], radius: 0.22, speed: 0.2, skills: [push]}
sensor: {range: 3.5}
goal: {center: [5.3, 3.2], radius: 0.25}
h_min: 1
fixed:
  - {rect: [2.92, 0, 3.08, 1.55]}
  - {rect: [2.92, 2.45, 3.08, 4]}
classes:
  carton: {size: [0.45, 0.45], skills: [push, haul], grasps: [[0.6, 0], [0, 0.6], [-0.6, 0], [0, -0.6]], height: 0.4, mass: 1.0}
objects:
  - {id: c1, class: carton, pose: [3, 2, 0], center_of_mass: [0.08, 0.14]}
