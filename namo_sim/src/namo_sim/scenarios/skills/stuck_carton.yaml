# The carton in the near doorway is fixed to the floor; the other can be pushed.
format: namo-scenario/1
name: stuck_carton
size: [6, 7]
resolution: 0.02
robot: {start: [1, 2], radius: 0.22, speed: 0.2, skills: [push]}
sensor: {range: 3.5}
goal: {center: [5, 2], radius: 0.25}
h_min: 1
fixed:
  - {rect: [2.92, 0, 3.08, 1.55]}
  - {rect: [2.92, 2.45, 3.08, 5.05]}
  - {rect: [2.92, 5.95, 3.08, 7]}
classes:
  carton: {size: [0.45, 0.45], skills: [push], height: 0.4, mass: 1.0}
objects:
  - {id: c1, class: carton, pose: [3, 2, 0], stuck: true}
  - {id: c2, class: carton, pose: [3, 5.5, 0]}
