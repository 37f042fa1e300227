# The robot of rooms.yaml, with names of its own for everything.
frames: {map: site, base: chassis}
workspace: {size: [5, 3], resolution: 0.05}
robot: {radius: 0.3, speed: 0.4}
classes:
  box: {size: [0.3, 0.055], grasps: [[0.6, 0], [-0.6, 0]]}
keep_clear: [[[0, 0], [5, 0], [5, 1.5], [0, 1.5]]]
topics: {scan: laser, detections: seen, move_base: base, arm: gripper}
scans: {object_margin: 0}
drive: {tolerance: 0, handover: 0, settle: 0}
timeouts: {sensors: 1, server: 120}
