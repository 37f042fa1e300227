# The keys that release 68c445f added. Later versions must read this file as it is.
# That release's `namo run` wrote run-68c445f.json from it.
format: namo-scenario/1
name: released_68c445f
size: [10, 4]
resolution: 0.04
robot: {start: [1, 2], radius: 0.22, speed: 1, ways: [push, haul], payload: 2, holonomic: true, knows: map}
sensor: {range: 3.5}
goal: {center: [9, 2], radius: 0.25}
classes:
  carton: {size: [0.45, 0.45], ways: [push], cost: 3}
  bench: {size: [1.2, 0.4], grasps: [[0.95, 0], [-0.95, 0]], ways: [haul]}
fixed:
  - {class: wall, rect: [2.92, 0, 3.08, 1.5]}
  - {class: wall, rect: [2.92, 2.5, 3.08, 4]}
  - {class: wall, rect: [6.92, 0, 7.08, 1.5]}
  - {class: wall, rect: [6.92, 2.5, 7.08, 4]}
objects:
  - {id: c1, class: carton, pose: [3, 2, 0], center_of_mass: [0.05, 0]}
  - {id: c2, class: carton, pose: [0.5, 3.5, 0], stuck: true}
  - {id: bench, class: bench, pose: [7, 2, 0]}
people:
  - {track: [[0, 0.5, 0.5], [2, 1.5, 0.5]], radius: 0.2}
