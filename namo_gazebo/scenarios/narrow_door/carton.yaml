# A Waffle Pi with no arm, which is 0.31 m wide, pushes a carton out of a door of 0.5 m.
format: namo-scenario/1
name: narrow_door_carton
size: [4.6, 3]
resolution: 0.05
robot:
  start: [0.8, 0.9, 0]
  footprint: [[-0.205, -0.155], [-0.205, 0.155], [0.077, 0.155], [0.077, -0.155]]
  speed: 0.26
  skills: [push]
sensor: {range: 3.5}
goal: {center: [3.9, 2.3], radius: 0.25}
h_min: 1
fixed:  # The door's sides do not lie on the edges of the map's cells.
  - {class: wall, rect: [2.22, 0, 2.38, 1.27]}
  - {class: wall, rect: [2.22, 1.77, 2.38, 3]}
classes:
  carton: {size: [0.35, 0.35], skills: [push], height: 0.4, mass: 0.5}
objects:
  - {id: c1, class: carton, pose: [2.3, 1.52, 0]}
