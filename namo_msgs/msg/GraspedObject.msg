# An object, and the grasp by which the robot moves it. An empty object.id means that there is none.
MapObject object  # at the pose where the robot takes hold of it
SkillGrasp grasp
