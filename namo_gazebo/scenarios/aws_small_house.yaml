# For stock.launch, with the world small_house.world of aws_robomaker_small_house_world.
# A carton stands in the passage behind the bedroom's partition. The house has a way round, so the carton is made cheap.
format: namo-scenario/1
origin: [-10, -6]
size: [20, 12]
resolution: 0.05
robot: {start: [-7.0, -0.2, 3.14], skills: [push]}
sensor: {range: 3.5}
goal: {center: [-7.7, -2.9], radius: 0.35}
classes:
  carton: {size: [0.5, 0.4], height: 0.3, mass: 0.3, skills: [push], cost: 0.5}
objects:
  - {id: carton, class: carton, pose: [-8.78, -1.5, 0]}
