# How one goal of the decision node ended, whichever action it came by. Published on namo/goal_result for every goal.
string REACHED=reached
string INFEASIBLE=infeasible
string GAVE_UP=gave_up
string CANCELLED=cancelled
string REFUSED=refused
string goal_id         # actionlib's
string outcome
Failure failure
uint32 relocations
float64 distance_m
float64 planning_s
float64 slowest_decision_s
LlmUsage usage
RobotAction[] actions  # what the robot really did
