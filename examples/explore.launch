<launch>
  <!-- explore_lite maps a whole house through NAMO, rooms behind boxes included. Takes the arguments of scenario.launch:
       roslaunch examples/explore.launch localisation:=gmapping -->
  <arg name="scenario" default="case1"/>
  <arg name="autostart" value="false"/>
  <include file="$(find namo_gazebo)/launch/scenario.launch" pass_all_args="true"/>
  <!-- A frontier's middle may lie in a wall, and is seen from nearby. One that is sealed off is not worth a wait. -->
  <param name="namo/goal_radius" value="0.6"/>
  <param name="namo/settings/patience" value="0"/>

  <node name="explore" pkg="explore_lite" type="explore" output="screen">
    <remap from="move_base" to="namo/move_base"/>
    <param name="robot_base_frame" value="base_footprint"/>
    <!-- In NAMO's layer a box is free floor, so frontiers behind it count as reachable. -->
    <param name="costmap_topic" value="namo/occupancy"/>
    <param name="planner_frequency" value="0.33"/>
    <!-- Longer than a relocation takes, during which the robot gets no nearer. -->
    <param name="progress_timeout" value="240"/>
    <param name="potential_scale" value="3"/>
    <param name="gain_scale" value="1"/>
    <param name="min_frontier_size" value="0.75"/>
    <param name="transform_tolerance" value="1"/>
  </node>
</launch>
