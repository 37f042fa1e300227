<launch>
  <!-- One trial of `rosrun namo_gazebo trials`: a headless run, which ends when the referee has scored it. -->
  <arg name="scenario"/>
  <arg name="mapper"/>
  <arg name="seed"/>
  <arg name="localisation" default="truth"/>
  <arg name="noise" default="false"/>
  <arg name="paint" default="true"/>
  <arg name="real_time_factor"/>
  <arg name="folder" doc="an absolute path"/>
  <arg name="world" default="" doc="someone else's world file, for a stock TurtleBot3"/>
  <arg name="slam_scan" default="namo/scan_filtered"/>

  <include file="$(eval dirname() + ('/stock.launch' if world else '/scenario.launch'))" pass_all_args="true">
    <arg name="sim" value="gazebo"/>
    <arg name="gui" value="false"/>
    <arg name="rviz" value="false"/>
    <arg name="record" value="$(arg folder)/run.json"/>
  </include>
  <node name="referee" pkg="namo_gazebo" type="referee" required="true" output="screen">
    <!-- The stock model's odometry is Gazebo's own state. -->
    <remap from="namo/gazebo/robot_pose" to="odom" if="$(eval world != '')"/>
    <param name="scenario" type="str" value="$(arg scenario)"/>
    <param name="localisation" type="str" value="$(arg localisation)"/>
    <param name="noise" type="bool" value="$(arg noise)"/>
    <param name="paint" type="bool" value="$(arg paint)"/>
    <param name="record" type="str" value="$(arg folder)/run.json"/>
    <param name="result" type="str" value="$(arg folder)/trial.json"/>
  </node>
</launch>
