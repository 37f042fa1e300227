# Two cartons of one class, which may be lifted or hauled. c1 stands in a corridor, and c2 in the doorway beyond.
format: namo-scenario/1
name: lift_and_haul
size: [8, 4]
resolution: 0.04
robot: {start: [0.8, 2], radius: 0.22, speed: 0.3, skills: [lift, haul]}
sensor: {range: 3.5}
goal: {center: [7.4, 2], radius: 0.25}
fixed:
  - {rect: [2.4, 0, 3.6, 1.6]}
  - {rect: [2.4, 2.4, 3.6, 4]}
  - {rect: [6.4, 0, 6.52, 1.6]}
  - {rect: [6.4, 2.4, 6.52, 4]}
classes:
  carton: {size: [0.4, 0.4], skills: [lift, haul], grasps: [[0.6, 0], [-0.6, 0]]}
objects:
  - {id: c1, class: carton, pose: [2.9, 2, 0]}
  - {id: c2, class: carton, pose: [6.4, 2, 0]}
