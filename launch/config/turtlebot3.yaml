# A stock TurtleBot3: a laser, a plain camera and no arm. It pushes only what carries one of these tags.
# turtlebot3.launch adds the model's outline, unless robot has a radius or a footprint. namo.yaml has every key.
robot: {speed: 0.26, fov: 1.0, margin: 0.03, skills: [push]}
classes:
  carton: {size: [0.45, 0.45], height: 0.4, skills: [push]}
camera:
  detector: tags
  tags:
    - {frame: tag_0, class: carton, object: carton_1, at: [0.225, 0], facing: 0}
    - {frame: tag_1, class: carton, object: carton_1, at: [0, 0.225], facing: 1.5708}
    - {frame: tag_2, class: carton, object: carton_1, at: [-0.225, 0], facing: 3.1416}
    - {frame: tag_3, class: carton, object: carton_1, at: [0, -0.225], facing: -1.5708}
settings: {delta: 10.0}
