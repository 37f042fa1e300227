<launch>
  <!-- Everything below NAMO's four nodes, for sim:=gazebo. scenario.launch includes it. -->
  <arg name="scenario" doc="a scenario file, or the name of one that ships"/>
  <arg name="mapper" default="rgbd" doc="rgbd or hydra"/>
  <arg name="localisation" default="truth" doc="truth; or on wheel odometry, gmapping, or amcl on a map without the objects"/>
  <arg name="slam_scan" default="namo/scan_filtered" doc="what gmapping or AMCL reads; scan has the objects in it"/>
  <arg name="noise" default="false" doc="depth noise, and a camera that is tilted against its tf"/>
  <arg name="paint" default="true" doc="false: cardboard objects and vivid furniture"/>
  <arg name="gui" default="false"/>
  <arg name="real_time_factor" default="1" doc="the most simulated seconds in a second; 0 is no limit"/>

  <rosparam ns="namo" file="$(find namo_gazebo)/config/namo.yaml"/>
  <param name="namo/camera/detector" value="shape" unless="$(arg paint)"/>

  <include file="$(find namo_gazebo)/launch/robot.launch">
    <arg name="scenario" value="$(arg scenario)"/>
    <arg name="localisation" value="$(arg localisation)"/>
    <arg name="slam_scan" value="$(arg slam_scan)"/>
    <arg name="noise" value="$(arg noise)"/>
    <arg name="paint" value="$(arg paint)"/>
    <arg name="gui" value="$(arg gui)"/>
    <arg name="real_time_factor" value="$(arg real_time_factor)"/>
  </include>
  <include file="$(find namo_gazebo)/launch/moveit.launch" unless="$(eval optenv('NAMO_GAZEBO_MISSING') != '')"/>
  <node name="move_base" pkg="move_base" type="move_base" required="true" launch-prefix="$(find namo_launch)/nodes/with_config"
        args="_global_costmap/footprint:={robot/footprint} _local_costmap/footprint:={robot/footprint}">
    <rosparam file="$(find namo_launch)/config/move_base.yaml"/>
  </node>
  <include file="$(find namo_mapping)/launch/$(arg mapper).launch"/>
</launch>
