"""What moves the base: move_base along a route, and NAMO's own controllers on cmd_vel."""
