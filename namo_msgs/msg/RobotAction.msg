# Moving one object with one skill or, if object_id is empty, a drive with no load.
Route route
string object_id
SkillGrasp grasp
geometry_msgs/Pose2D to  # where the object stands afterwards
