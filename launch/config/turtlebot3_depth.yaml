# A TurtleBot3 with a depth camera, such as a stock Waffle, and no arm. It pushes whatever has the shape of this carton.
# namo.yaml has every key.
mapper: rgbd
robot: {radius: 0.3, speed: 0.26, fov: 1.3, margin: 0.03, skills: [push]}
classes:
  carton: {size: [0.5, 0.4], height: 0.3, skills: [push], cost: 2.0}
camera: {detector: shape}
