# A day between an office and a store. The north doorway leads past a stairwell, which the robot must keep out of, so
# it uses the south one. People leave a carton there, take it away, and leave a bin there. Nothing may stay in front
# of the fire exit in the south wall.
format: namo-scenario/1
name: day
size: [8, 5]
resolution: 0.05
robot: {start: [1, 1.5], radius: 0.22, speed: 0.4, skills: [push, haul], knows: map}
sensor: {range: 4}
fixed:
  - {rect: [3.9, 0, 4.1, 1]}
  - {rect: [3.9, 2, 4.1, 3.6]}
  - {rect: [3.9, 4.6, 4.1, 5]}
keep_out:
  - [[4.1, 3.4], [5.3, 3.4], [5.3, 5], [4.1, 5]]
keep_clear:
  - [[4.1, 0], [5.5, 0], [5.5, 2.2], [4.1, 2.2]]
classes:
  carton: {size: [0.45, 0.45], skills: [push, haul], grasps: [[0.6, 0], [0, 0.6], [-0.6, 0], [0, -0.6]], height: 0.4}
  bin: {size: [0.4, 0.4], skills: [push], height: 0.6}
objects:
  - {id: carton, class: carton, pose: [1, 4.2, 0]}
  - {id: bin, class: bin, pose: [7.4, 0.6, 0]}
goals:
  - {center: [7, 4], changes: [{id: carton, pose: [4, 1.5, 0]}]}
  - {center: [2, 4], changes: [{id: carton, pose: null}]}
  - {center: [7, 3]}
  - {center: [1, 0.8], changes: [{id: bin, pose: [4, 1.5, 0]}]}
