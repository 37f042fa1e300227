"""The ROS side of namo_sim."""

CARRIES = "namo/sim/carries"
ACTIONS = "namo/sim/actions"
PREPARE_GOAL = "namo/sim/prepare_goal"
TRACE = "namo/sim/trace"
