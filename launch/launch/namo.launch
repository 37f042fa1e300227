<launch>
  <!-- NAMO's four nodes, on any robot. For a namespace, include this file with ns="..." or set ROS_NAMESPACE. -->
  <arg name="config" default="$(find namo_launch)/config/namo.yaml" doc="the robot's YAML file; empty loads none"/>
  <arg name="rviz" default="false"/>
  <arg name="respawn" default="true" doc="restart a node that dies"/>

  <!-- A master that outlives one launch would hand its parameters on to the next. -->
  <group ns="namo" clear_params="true"/>
  <group ns="namo" if="$(eval config != '')">
    <param name="config" type="str" command="$(find namo_launch)/nodes/check_config &quot;$(arg config)&quot;"/>
    <rosparam file="$(arg config)"/>
  </group>

  <node name="namo_mapping" pkg="namo_mapping" type="mapping" respawn="$(arg respawn)" respawn_delay="1" output="screen"/>
  <node name="namo_decision" pkg="namo_decision" type="decision" respawn="$(arg respawn)" respawn_delay="1" output="screen"/>
  <node name="namo_planner" pkg="namo_planner" type="planner" respawn="$(arg respawn)" respawn_delay="1" output="screen"/>
  <node name="namo_execution" pkg="namo_execution" type="execution" respawn="$(arg respawn)" respawn_delay="1" output="screen"/>

  <node name="namo_rviz" pkg="rviz" type="rviz" args="-d $(find namo_launch)/rviz/namo.rviz" if="$(arg rviz)"/>
</launch>
