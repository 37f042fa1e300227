<launch>
  <!-- NAMO on a TurtleBot3, under move_base's own names. Start it in place of turtlebot3_navigation. -->
  <arg name="config" default="$(find namo_launch)/config/turtlebot3.yaml" doc="the robot's YAML file"/>
  <arg name="map_file" default="" doc="a saved map, for map_server and AMCL; empty if you run SLAM or those yourself"/>
  <arg name="x" default="0" doc="where the robot starts on the saved map"/>
  <arg name="y" default="0"/>
  <arg name="yaw" default="0"/>
  <arg name="rviz" default="false"/>

  <group>
    <remap from="namo/move_base" to="move_base"/>
    <remap from="namo/move_base_simple/goal" to="move_base_simple/goal"/>
    <remap from="move_base/plan" to="move_base/NavfnROS/plan"/>
    <include file="$(dirname)/namo.launch">
      <arg name="config" value="$(arg config)"/>
      <arg name="rviz" value="$(arg rviz)"/>
    </include>
  </group>

  <!-- The real move_base drives for NAMO, under other names. Its action has its name whatever the node is called. -->
  <param name="namo/topics/move_base" value="namo_base"/>
  <node name="namo_base" pkg="move_base" type="move_base" respawn="true">
    <rosparam file="$(find namo_launch)/config/move_base.yaml"/>
    <remap from="move_base" to="namo_base"/>
    <remap from="move_base_simple" to="namo_base_simple"/>
  </node>

  <group if="$(eval map_file != '')">
    <node name="map_server" pkg="map_server" type="map_server" args="&quot;$(arg map_file)&quot;" required="true"/>
    <node name="amcl" pkg="amcl" type="amcl" required="true">
      <rosparam file="$(find namo_launch)/config/amcl.yaml"/>
      <param name="initial_pose_x" value="$(arg x)" type="double"/>
      <param name="initial_pose_y" value="$(arg y)" type="double"/>
      <param name="initial_pose_a" value="$(arg yaw)" type="double"/>
    </node>
  </group>
</launch>
