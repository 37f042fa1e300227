# The object in the gripper. An empty object.id means that the gripper is empty.
Object object  # at the pose where it was picked up
uint32 grasp   # index into its class's grasps
