# For turtlebot3_house.launch. A carton stands in the only door of the south-west room, and the robot meets it from the side.
format: namo-scenario/1
origin: [-8, -6]
size: [16, 12]
resolution: 0.05
robot: {start: [-3, 1, 0], skills: [push]}
sensor: {range: 3.5}
goal: {center: [-6.4, -2.8], radius: 0.35}  # gmapping itself is up to 0.3 m off here.
classes:
  carton: {size: [0.5, 0.4], height: 0.3, mass: 0.3, skills: [push], cost: 2.0}
objects:
  - {id: carton, class: carton, pose: [-6.31, 0.93, 0]}
