# Every key of namo-scenario/1 but `map`. Later versions must read this file as it is.
format: namo-scenario/1
name: released
size: [6, 4]
resolution: 0.02
robot: {start: [1, 2], radius: 0.3, speed: 0.2}
sensor: {range: 3.5, fov: 3, objects_occlude: true}
goal: {center: [5, 2], radius: 0.25}
h_min: 1
classes:
  box: {size: [0.3, 0.055], grasps: [[0.6, 0], [-0.6, 0]], height: 0.2, mass: 0.3}
  plant: {polygon: [[-0.1, -0.1], [0.1, -0.1], [0, 0.1]], grasps: [[0, 0.6]], movable: false}
fixed:
  - {class: wall, rect: [2.92, 0, 3.08, 1.5]}
  - {class: pillar, polygon: [[2.92, 2.5], [3.08, 2.5], [3.08, 4], [2.92, 4]]}
objects:
  - {id: b01, class: box, pose: [3, 2, 0]}
  - {id: fern, class: plant, pose: [1, 0.5, 0.5]}
