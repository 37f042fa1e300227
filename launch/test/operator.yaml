# Two rooms, and one object for each skill. Each test puts one of them into the doorway.
format: namo-scenario/1
name: operator
size: [5, 3]
resolution: 0.05
robot: {start: [1.5, 1.5], radius: 0.22, speed: 0.6}
sensor: {range: 5}
goal: {center: [3.7, 2.4], radius: 0.25}
classes:
  box: {size: [0.3, 0.3], grasps: [[-0.55, 0]], skills: [lift], needs_approval: true}
  carton: {size: [0.45, 0.45], skills: [push], needs_approval: true}
  cart: {size: [0.4, 0.4], grasps: [[-0.6, 0]], skills: [haul], needs_approval: true}
fixed:
  - {class: wall, rect: [2.9, 0, 3.1, 1.05]}
  - {class: wall, rect: [2.9, 1.95, 3.1, 3]}
objects:
  - {id: box, class: box, pose: [0.3, 0.4, 0]}
  - {id: carton, class: carton, pose: [0.3, 1.5, 0]}
  - {id: cart, class: cart, pose: [0.3, 2.6, 0]}
