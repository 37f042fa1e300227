<launch>
  <!-- A stock TurtleBot3 Waffle under namo_launch's turtlebot3.launch, in a Gazebo world that someone else has made. -->
  <arg name="world" doc="the world file"/>
  <arg name="scenario" doc="a scenario file with the start, the goal and the cartons, in the world's coordinates"/>
  <arg name="config" default="$(find namo_launch)/config/turtlebot3_depth.yaml"
       doc="the robot's YAML file; the scenario's classes replace its own"/>
  <arg name="sim" default="gazebo" doc="only gazebo"/>
  <arg name="mapper" default="rgbd" doc="only rgbd"/>
  <arg name="method" default="" doc="as for namo run"/>
  <arg name="guide" default="" doc="as for namo run"/>
  <arg name="seed" default="" doc="as for namo run"/>
  <arg name="faults" default="" doc="none: they are for the embedded simulator"/>
  <arg name="localisation" default="gmapping" doc="gmapping, with ROBOTIS's settings; truth; or amcl, on map_file"/>
  <arg name="slam_scan" default="namo/scan_filtered" doc="what gmapping or AMCL reads; scan has the cartons in it"/>
  <arg name="map_file" default="" doc="for amcl: a saved map of the world"/>
  <arg name="x" default="0" doc="for amcl: where the robot starts on that map"/>
  <arg name="y" default="0"/>
  <arg name="yaw" default="0"/>
  <arg name="noise" default="false" doc="depth noise, and a camera that is tilted against its tf"/>
  <arg name="paint" default="false" doc="true makes the cartons vivid, and uses the detector colour"/>
  <arg name="camera_width" default="640" doc="in pixels; ROBOTIS's 1920 needs a graphics card"/>
  <arg name="camera_rate" default="2" doc="in Hz; ROBOTIS's 30 needs a graphics card"/>
  <arg name="gui" default="$(eval optenv('DISPLAY') != '')" doc="Gazebo's window"/>
  <arg name="rviz" default="$(eval optenv('DISPLAY') != '')"/>
  <arg name="autostart" default="true" doc="send the scenario's goal; false waits for a client"/>
  <arg name="exit" default="false" doc="shut down when the run ends"/>
  <arg name="record" default="" doc="where to write the run record"/>
  <arg name="plot" default="" doc="where to draw the run"/>
  <arg name="real_time_factor" default="1" doc="the most simulated seconds in a second; 0 is no limit"/>

  <!-- Nodes start in another folder, so a relative path is made absolute. -->
  <arg name="_here" value="$(optenv PWD .)/"/>
  <arg name="_world" value="$(eval (arg('_here') if str(world)[:1] not in '/' else '') + str(world))"/>
  <arg name="_scenario" value="$(eval (arg('_here') if str(scenario)[:1] not in '/' else '') + str(scenario))"/>
  <arg name="_record" value="$(eval (arg('_here') if str(record)[:1] not in '/' else '') + str(record))"/>
  <arg name="_plot" value="$(eval (arg('_here') if str(plot)[:1] not in '/' else '') + str(plot))"/>
  <arg name="_arguments" value="&quot;$(arg _scenario)&quot; &quot;$(arg sim)&quot; &quot;$(arg mapper)&quot;
    &quot;$(arg method)&quot; &quot;$(arg guide)&quot; &quot;$(arg seed)&quot;
    &quot;$(arg _record)&quot; &quot;$(arg _plot)&quot; &quot;$(arg faults)&quot;
    &quot;$(arg localisation)&quot; &quot;$(arg noise)&quot; &quot;$(arg paint)&quot;"/>

  <param name="/use_sim_time" value="true"/>
  <param name="namo/scenario" type="yaml" command="rosrun namo_gazebo stock_params all $(arg _arguments)"/>
  <include file="$(find namo_launch)/launch/turtlebot3.launch">
    <arg name="config" value="$(arg config)"/>
    <arg name="model" value="waffle"/>
    <arg name="slam" value="$(eval localisation == 'gmapping')"/>
    <arg name="slam_scan" value="$(arg slam_scan)"/>
    <arg name="map_file" value="$(arg map_file)" if="$(eval localisation == 'amcl')"/>
    <arg name="x" value="$(arg x)"/>
    <arg name="y" value="$(arg y)"/>
    <arg name="yaw" value="$(arg yaw)"/>
    <arg name="state_publisher" value="true"/>
    <arg name="rviz" value="$(arg rviz)"/>
  </include>
  <param name="namo/classes" type="yaml" command="rosrun namo_gazebo stock_params classes $(arg _arguments)"/>
  <param name="namo/camera/detector" value="colour" if="$(arg paint)"/>
  <param name="robot_description" command="rosrun namo_gazebo describe_robot truth $(arg noise) --stock
    --camera-width $(arg camera_width) --camera-rate $(arg camera_rate)"/>

  <include file="$(dirname)/server.launch">
    <arg name="world" value="$(arg _world)"/>
    <arg name="scenario" value="$(arg _scenario)"/>
    <arg name="noise" value="$(arg noise)"/>
    <arg name="paint" value="$(arg paint)"/>
    <arg name="gui" value="$(arg gui)"/>
    <arg name="real_time_factor" value="$(arg real_time_factor)"/>
  </include>
  <!-- The stock model's odometry is Gazebo's own state. -->
  <node name="localization" pkg="tf2_ros" type="static_transform_publisher" args="0 0 0 0 0 0 map odom"
        if="$(eval localisation == 'truth')"/>

  <node name="namo_runner" pkg="namo_sim" type="runner" required="$(arg exit)" output="screen">
    <param name="scenario" type="str" value="$(arg _scenario)"/>
    <param name="sim" value="gazebo"/>
    <param name="autostart" type="bool" value="$(arg autostart)"/>
    <param name="exit" type="bool" value="$(arg exit)"/>
    <param name="record" type="str" value="$(arg _record)"/>
    <param name="plot" type="str" value="$(arg _plot)"/>
  </node>
</launch>
