# A robot of 0.7 x 0.44 m backs out of a bay in which it cannot turn, and pushes a carton through a door of 0.66 m.
format: namo-scenario/1
name: long_robot
size: [7, 4]
resolution: 0.025
robot:
  start: [1.2, 0.6, -1.5708]
  footprint: [[0.3, 0.22], [-0.4, 0.22], [-0.4, -0.22], [0.3, -0.22]]
  speed: 0.2
  skills: [push]
sensor: {range: 3.5}
goal: {center: [6.2, 0.8], radius: 0.25}
h_min: 1
fixed:
  - {class: shelf, rect: [0, 0, 0.85, 1.4]}
  - {class: shelf, rect: [1.55, 0, 3.42, 1.4]}
  - {class: wall, rect: [3.42, 0, 3.58, 2.27]}
  - {class: wall, rect: [3.42, 2.93, 3.58, 4]}
classes:
  carton: {size: [0.45, 0.45], skills: [push, haul], grasps: [[0.6, 0], [0, 0.6], [-0.6, 0], [0, -0.6]], height: 0.4, mass: 1.0}
objects:
  - {id: c1, class: carton, pose: [3.5, 2.6, 0]}
