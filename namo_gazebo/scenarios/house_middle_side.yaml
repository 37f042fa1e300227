# For turtlebot3_house.launch. A carton stands in the only door of the middle room, and the robot meets it from the side.
format: namo-scenario/1
origin: [-8, -6]
size: [16, 12]
resolution: 0.05
robot: {start: [3.0, 2.9, 1.57], skills: [push]}
sensor: {range: 3.5}
goal: {center: [0.6, 3.6], radius: 0.35}  # gmapping itself is up to 0.3 m off here.
classes:
  carton: {size: [0.5, 0.4], height: 0.3, mass: 0.3, skills: [push], cost: 2.0}
objects:
  - {id: carton, class: carton, pose: [2.3, 4.63, 1.5708]}
