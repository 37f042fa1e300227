# An object and a grasp. As the load of an arm or a snapshot, an empty object.id means that nothing is held.
Object object  # at the pose where it was picked up
# As a load, the index into its class's grasps, for a lift and a haul alike.
# In Plan's `avoid` and in a push of Step, it is numbered as in Motion.msg, and so names the skill too.
uint32 grasp
