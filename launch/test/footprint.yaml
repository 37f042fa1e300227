# A Waffle Pi, which is 0.31 m wide, has to push a carton out of a door of 0.5 m.
format: namo-scenario/1
name: footprint
size: [4, 2.5]
resolution: 0.05
robot:
  start: [1, 0.8, 0]
  footprint: [[-0.205, -0.155], [-0.205, 0.155], [0.077, 0.155], [0.077, -0.155]]
  speed: 0.4
  skills: [push]
sensor: {range: 3.5}
goal: {center: [2.8, 2.1], radius: 0.25}
classes:
  carton: {size: [0.35, 0.35], skills: [push]}
fixed:
  - {class: wall, rect: [1.9, 0, 2.1, 1]}
  - {class: wall, rect: [1.9, 1.5, 2.1, 2.5]}
objects:
  - {id: c1, class: carton, pose: [2, 1.25, 0]}
