# A space dependency. The crate covers the goal and is wider than the corridors: it fits only into the
# closet, where b01 stands.
format: namo-scenario/1
name: space
size: [6, 3.4]
resolution: 0.02
robot: {start: [3, 0.8], radius: 0.3, speed: 0.1}
sensor: {range: 3.5}
goal: {center: [5.45, 0.8], radius: 0.1}
h_min: 2
classes:
  box: {size: [0.3, 0.055], grasps: [[0.6, 0], [-0.6, 0]]}
  crate: {size: [0.9, 0.9], grasps: [[-0.9, 0]]}
fixed:
  - {class: wall, polygon: [[1.4, 0], [6, 0], [6, 0.26], [4.9, 0.26], [4.9, 0.4], [1.4, 0.4]]}
  - {class: wall, polygon: [[0, 1.6], [1.4, 1.6], [1.4, 1.2], [2.6, 1.2], [2.6, 3.4], [0, 3.4]]}
  - {class: wall, polygon: [[3.4, 1.2], [4.9, 1.2], [4.9, 1.34], [6, 1.34], [6, 3.4], [3.4, 3.4]]}
objects:
  - {id: b01, class: box, pose: [0.7, 0.8, 0]}
  - {id: c01, class: crate, pose: [5.45, 0.8, 0]}
