<launch>
  <!-- A scenario's world with the robot in it: sensors, drive, controllers and localisation. -->
  <arg name="scenario" doc="a scenario file, or the name of one that ships"/>
  <arg name="localisation" default="truth" doc="truth; or on wheel odometry, gmapping, or amcl on a map without the objects"/>
  <arg name="slam_scan" default="scan" doc="what gmapping or AMCL reads; scan has the objects in it"/>
  <arg name="noise" default="false" doc="depth noise, and a camera that is tilted against its tf"/>
  <arg name="paint" default="true" doc="false: cardboard objects and vivid furniture"/>
  <arg name="gui" default="false"/>
  <arg name="real_time_factor" default="1" doc="the most simulated seconds in a second; 0 is no limit"/>

  <param name="/use_sim_time" value="true"/>
  <param name="robot_description" command="rosrun namo_gazebo describe_robot
    &quot;$(arg localisation)&quot; &quot;$(arg noise)&quot; &quot;$(arg scenario)&quot;"/>
  <rosparam file="$(find namo_gazebo)/config/controllers.yaml"/>

  <include file="$(dirname)/server.launch" pass_all_args="true"/>

  <node name="controllers" pkg="controller_manager" type="controller_manager"
        args="spawn joint_state_controller"/>
  <node name="arm_controllers" pkg="controller_manager" type="controller_manager"
        launch-prefix="rosrun namo_gazebo if_arm" args="spawn arm_controller gripper_controller"/>
  <node name="robot_state_publisher" pkg="robot_state_publisher" type="robot_state_publisher">
    <param name="publish_frequency" value="$(eval 12.5 if gui else 3.0)"/>
  </node>
  <node name="localization" pkg="namo_gazebo" type="localization">
    <remap from="/clock" to="~no_clock"/>
    <remap from="scan" to="$(arg slam_scan)"/>
    <param name="wheels" type="bool" value="$(eval localisation != 'truth')"/>
    <param name="scenario" type="str" value="$(arg scenario)"/>
  </node>
  <param name="joint_state_controller/publish_rate" value="25" unless="$(eval localisation == 'truth')"/>
  <group if="$(eval localisation == 'amcl')">
    <node name="map_server" pkg="namo_gazebo" type="saved_map" args="&quot;$(arg scenario)&quot;" required="true"/>
    <param name="amcl" type="yaml"
           command="rosrun namo_gazebo saved_map &quot;$(arg scenario)&quot; --amcl $(find namo_launch)/config/amcl.yaml"/>
    <node name="amcl" pkg="amcl" type="amcl" required="true">
      <remap from="scan" to="$(arg slam_scan)"/>
    </node>
  </group>
  <group if="$(eval localisation == 'gmapping')">
    <node name="slam_gmapping" pkg="gmapping" type="slam_gmapping" required="true">
      <remap from="scan" to="slam_gmapping/scan"/>
      <rosparam file="$(find namo_gazebo)/config/gmapping.yaml"/>
    </node>
  </group>
</launch>
