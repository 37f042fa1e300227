<launch>
  <!-- Hydra, and the node that feeds it. The mapping node reads what Hydra publishes. -->
  <arg name="config" default="$(find namo_mapping)/config/hydra.yaml" doc="Hydra's parameters"/>
  <arg name="map_frame" default="map"/>
  <arg name="base_frame" default="base_footprint"/>
  <arg name="camera_frame" default="rgbd_optical_frame" doc="the depth image's optical frame"/>
  <arg name="range" default="4.0" doc="how far Hydra trusts depth, in metres"/>

  <param name="namo/mapper" value="hydra"/>
  <node pkg="namo_mapping" type="hydra_feed" name="hydra_feed" output="screen" respawn="true" respawn_delay="2"/>
  <node pkg="hydra_ros" type="hydra_ros_node" name="hydra_ros_node" args="--minloglevel=1" output="log"
        respawn="true" respawn_delay="2">
    <rosparam file="$(arg config)"/>
    <param name="map_frame" value="$(arg map_frame)"/>
    <!-- The robot is localised already, so Hydra builds its map in that frame. -->
    <param name="odom_frame" value="$(arg map_frame)"/>
    <param name="robot_frame" value="$(arg base_frame)"/>
    <param name="input/inputs/camera/sensor/extrinsics/sensor_frame" value="$(arg camera_frame)"/>
    <param name="input/inputs/camera/sensor/max_range" value="$(arg range)" type="double"/>
  </node>
</launch>
