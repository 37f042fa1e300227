<launch>
  <!-- NAMO on a TurtleBot3, under move_base's own names. Start it in place of turtlebot3_navigation. -->
  <arg name="config" default="$(find namo_launch)/config/turtlebot3.yaml"
       doc="the robot's YAML file; turtlebot3.yaml is for tags, and turtlebot3_depth.yaml for a depth camera"/>
  <arg name="model" default="$(eval optenv('TURTLEBOT3_MODEL') or 'waffle_pi')" doc="burger, waffle or waffle_pi"/>
  <arg name="map_file" default="" doc="a saved map, for map_server and AMCL; empty if you run SLAM or those yourself"/>
  <arg name="x" default="0" doc="where the robot starts on the saved map"/>
  <arg name="y" default="0"/>
  <arg name="yaw" default="0"/>
  <arg name="slam" default="false" doc="start gmapping, with the settings of turtlebot3_slam"/>
  <arg name="slam_scan" default="namo/scan_filtered" doc="the scan that gmapping or AMCL reads"/>
  <arg name="state_publisher" default="$(eval slam or map_file != '')"
       doc="start robot_state_publisher, with the description of turtlebot3_description"/>
  <arg name="camera_frame" default="$(eval 'camera' if model.startswith('waffle') else '')"
       doc="the frame in the camera's images, which is published on camera_rgb_optical_frame; none or empty publishes nothing"/>
  <arg name="rviz" default="false"/>

  <!-- roslaunch has no tag for an error, but it stops when a parameter's command fails. -->
  <param if="$(eval slam and map_file != '')" name="namo/error"
         command="sh -c 'echo namo: give either map_file or slam:=true, since each publishes a map >&amp;2; exit 2'"/>

  <group>
    <remap from="namo/move_base" to="move_base"/>
    <remap from="namo/move_base_simple/goal" to="move_base_simple/goal"/>
    <remap from="move_base/plan" to="move_base/NavfnROS/plan"/>
    <include file="$(dirname)/namo.launch">
      <arg name="config" value="$(arg config)"/>
      <arg name="rviz" value="$(arg rviz)"/>
    </include>
  </group>

  <!-- The outlines are those of turtlebot3_navigation. A radius or a footprint in the configuration takes precedence. -->
  <rosparam if="$(eval model.startswith('waffle'))" param="namo/model/robot/footprint">
    [[-0.205, -0.155], [-0.205, 0.155], [0.077, 0.155], [0.077, -0.155]]
  </rosparam>
  <rosparam if="$(eval model == 'burger')" param="namo/model/robot/footprint">
    [[-0.105, -0.105], [-0.105, 0.105], [0.041, 0.105], [0.041, -0.105]]
  </rosparam>

  <!-- This launch-prefix replaces each {...} in a node's args by that entry of NAMO's configuration. -->
  <arg name="with_config" value="$(find namo_launch)/nodes/with_config"/>

  <!-- The real move_base drives for NAMO, under other names. Its action has its name whatever the node is called. -->
  <param name="namo/topics/move_base" value="namo_base"/>
  <node name="namo_base" pkg="move_base" type="move_base" respawn="true" launch-prefix="$(arg with_config)"
        args="_global_costmap/global_frame:={frames/map} _global_costmap/robot_base_frame:={frames/base}
              _local_costmap/global_frame:={frames/map} _local_costmap/robot_base_frame:={frames/base}
              _global_costmap/footprint:={robot/footprint} _local_costmap/footprint:={robot/footprint}
              cmd_vel:={topics/cmd_vel}">
    <rosparam file="$(find namo_launch)/config/move_base.yaml"/>
    <!-- That file has a Waffle's top speed. A Burger's is lower. -->
    <rosparam unless="$(eval model.startswith('waffle'))" ns="DWAPlannerROS">{max_vel_x: 0.22, max_vel_trans: 0.22}</rosparam>
    <remap from="move_base" to="namo_base"/>
    <remap from="move_base_simple" to="namo_base_simple"/>
  </node>

  <group if="$(arg state_publisher)">
    <param name="robot_description"
           command="$(find xacro)/xacro '$(find turtlebot3_description)/urdf/turtlebot3_$(arg model).urdf.xacro'"/>
    <!-- Under the usual name it would clash with a robot_state_publisher in a launch file that includes this one. -->
    <node name="turtlebot3_state_publisher" pkg="robot_state_publisher" type="robot_state_publisher"
          launch-prefix="$(arg with_config)" args="_tf_prefix:={tf_prefix}"/>
  </group>

  <!-- The stock camera driver stamps its images with a frame that the description lacks. -->
  <node unless="$(eval camera_frame in ('', 'none'))" name="namo_camera_frame" pkg="tf2_ros" type="static_transform_publisher"
        launch-prefix="$(arg with_config)" args="0 0 0 0 0 0 {tf_prefix/}camera_rgb_optical_frame $(arg camera_frame)"/>

  <group if="$(eval map_file != '')">
    <node name="map_server" pkg="map_server" type="map_server" required="true" launch-prefix="$(arg with_config)"
          args="&quot;$(arg map_file)&quot; _frame_id:={frames/map} map:={topics/map}"/>
    <node name="amcl" pkg="amcl" type="amcl" required="true" launch-prefix="$(arg with_config)"
          args="_global_frame_id:={frames/map} _odom_frame_id:={frames/odom} _base_frame_id:={frames/base} map:={topics/map}">
      <rosparam file="$(find namo_launch)/config/amcl.yaml"/>
      <param name="initial_pose_x" value="$(arg x)" type="double"/>
      <param name="initial_pose_y" value="$(arg y)" type="double"/>
      <param name="initial_pose_a" value="$(arg yaw)" type="double"/>
      <remap from="scan" to="$(arg slam_scan)"/>
    </node>
  </group>

  <node if="$(arg slam)" name="slam_gmapping" pkg="gmapping" type="slam_gmapping" required="true" launch-prefix="$(arg with_config)"
        args="_map_frame:={frames/map} _odom_frame:={frames/odom} _base_frame:={frames/base} map:={topics/map}">
    <rosparam file="$(find turtlebot3_slam)/config/gmapping_params.yaml"/>
    <remap from="scan" to="$(arg slam_scan)"/>
  </node>
</launch>
