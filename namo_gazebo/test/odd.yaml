# What the shipped scenarios lack: a concave wall, a concave object, and names in other scripts.
format: namo-scenario/1
name: "странный <дом>"
size: [4, 3]
resolution: 0.05
robot: {start: [1, 1.5], radius: 0.3, speed: 0.1}
sensor: {range: 3.5}
goal: {center: [1, 0.5], radius: 0.25}
classes:
  box: {size: [0.3, 0.055], grasps: [[0.6, 0], [-0.6, 0]]}
  угол: {polygon: [[0, 0], [0.3, 0], [0.3, 0.1], [0.1, 0.1], [0.1, 0.3], [0, 0.3]], grasps: [[0.7, 0.05]]}
fixed:
  - {class: "棚 & <co>", polygon: [[3, 0.5], [3.8, 0.5], [3.8, 2.5], [3, 2.5], [3, 2.2], [3.5, 2.2], [3.5, 0.8], [3, 0.8]]}
objects:
  - {id: 箱1, class: box, pose: [1.62, 1.53, 0.05]}
  - {id: ящик, class: угол, pose: [2.3, 2.0, 0]}
  - {id: "007", class: box, pose: [2.4, 0.6, 1]}
  - {id: "a::b/<c> \"d\"", class: box, pose: [2.0, 2.7, 0]}
