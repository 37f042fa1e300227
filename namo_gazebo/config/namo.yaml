# What NAMO's nodes must know of this robot, in place of the scenario's values.
workspace: {resolution: 0.05}
robot: {speed: 0.26, fov: 1.3}
settings: {delta: 10.0}
# In simulated seconds, which may pass several times faster than the nodes' own.
timeouts: {sensors: 8.0, supervision: 6.0, start: 600.0}
