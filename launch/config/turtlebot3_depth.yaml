# A TurtleBot3 with a depth camera, such as a stock Waffle, and no arm. It pushes whatever has the shape of this carton.
# turtlebot3.launch adds the model's outline, unless robot has a radius or a footprint. namo.yaml has every key.
mapper: rgbd
robot: {speed: 0.26, fov: 1.3, margin: 0.03, skills: [push]}
classes:
  carton: {size: [0.5, 0.4], height: 0.3, skills: [push], cost: 2.0}
camera: {detector: shape}
