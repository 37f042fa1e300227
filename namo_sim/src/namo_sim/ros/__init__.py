"""The ROS side of namo_sim."""

CARRIES = "namo/sim/carries"
ACTIONS = "namo/sim/actions"
TRACE = "namo/sim/trace"
