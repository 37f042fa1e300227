joint_limits:
  joint1: &limits
    has_velocity_limits: true
    max_velocity: 2.2
    has_acceleration_limits: true
    max_acceleration: 5.0
  joint2: *limits
  joint3: *limits
  joint4: *limits
