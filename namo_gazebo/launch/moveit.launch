<launch>
  <!-- MoveIt for the arm, and the server of namo/arm/grasp and namo/arm/release. -->
  <param name="robot_description_semantic" textfile="$(find namo_gazebo)/config/robot.srdf"/>
  <rosparam ns="robot_description_planning" file="$(find namo_gazebo)/config/joint_limits.yaml"/>

  <node name="move_group" pkg="moveit_ros_move_group" type="move_group" required="true"
        launch-prefix="rosrun namo_gazebo if_arm">
    <rosparam file="$(find namo_gazebo)/config/move_group.yaml"/>
  </node>
  <node name="arm" pkg="namo_execution" type="moveit_arm" required="true" output="screen"
        launch-prefix="rosrun namo_gazebo if_arm"/>
</launch>
