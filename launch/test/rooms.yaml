# Small and quick: two rooms, a box in the doorway, and a spare one in a corner.
format: namo-scenario/1
name: rooms
size: [5, 3]
resolution: 0.05
robot: {start: [0.6, 1.5], radius: 0.3, speed: 0.4}
sensor: {range: 3.5}
goal: {center: [4.3, 1.5], radius: 0.25}
classes:
  box: {size: [0.3, 0.055], grasps: [[0.6, 0], [-0.6, 0]]}
fixed:
  - {class: wall, rect: [2.9, 0, 3.1, 1]}
  - {class: wall, rect: [2.9, 2, 3.1, 3]}
objects:
  - {id: b01, class: box, pose: [3, 1.5, 0]}
  - {id: spare, class: box, pose: [0.3, 2.8, 0]}
