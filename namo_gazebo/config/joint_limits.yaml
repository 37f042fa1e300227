joint_limits:
  joint1: &limits
    has_velocity_limits: true
    max_velocity: 1.5
    has_acceleration_limits: true
    max_acceleration: 3.0
  joint2: *limits
  joint3: *limits
  joint4: *limits
