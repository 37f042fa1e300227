# rooms.yaml with a carton, for a robot that has no arm.
format: namo-scenario/1
name: cartons
size: [5, 3]
resolution: 0.05
robot: {start: [2, 1.3], radius: 0.22, speed: 0.4, skills: [push]}
sensor: {range: 3.5}
goal: {center: [4.4, 2.4], radius: 0.25}
classes:
  carton: {size: [0.45, 0.45], skills: [push]}
fixed:
  - {class: wall, rect: [2.9, 0, 3.1, 1.05]}
  - {class: wall, rect: [2.9, 1.95, 3.1, 3]}
objects:
  - {id: c1, class: carton, pose: [3, 1.5, 0]}
