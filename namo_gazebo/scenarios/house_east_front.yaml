# For turtlebot3_house.launch. A carton stands in the only door of the south-east room, and the robot meets it face-on.
format: namo-scenario/1
origin: [-8, -6]
size: [16, 12]
resolution: 0.05
robot: {start: [6.5, 1.9, -1.57], skills: [push]}
sensor: {range: 3.5}
goal: {center: [5.5, -3.0], radius: 0.35}  # gmapping itself is up to 0.3 m off here.
classes:
  carton: {size: [0.5, 0.4], height: 0.3, mass: 0.3, skills: [push], cost: 2.0}
objects:
  - {id: carton, class: carton, pose: [6.22, -0.17, 0]}
