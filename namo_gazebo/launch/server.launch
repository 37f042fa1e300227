<launch>
  <!-- Gazebo itself, with the robot of robot_description and a scenario's objects in its world. -->
  <arg name="scenario" doc="a scenario file, or the name of one that ships"/>
  <arg name="world" default="" doc="a world file with the walls and furniture; empty makes them from the scenario"/>
  <arg name="noise" doc="add noise to the camera's depth"/>
  <arg name="paint" doc="false: cardboard objects and vivid furniture"/>
  <arg name="gui"/>
  <arg name="real_time_factor" doc="the most simulated seconds in a second; 0 is no limit"/>

  <!-- gazebo_ros replaces an empty value by the online model database. -->
  <env name="GAZEBO_MODEL_DATABASE_URI" value="file://$(find namo_gazebo)/config/no_models/"/>
  <!-- Gazebo listens on every interface, whatever its own address is. -->
  <env name="GAZEBO_IP_WHITE_LIST" value="127.0.0.1" if="$(eval optenv('GAZEBO_IP') == '127.0.0.1')"/>
  <node name="gazebo" pkg="namo_gazebo" type="gazebo_server" required="true" output="screen">
    <param name="scenario" value="$(arg scenario)" type="str"/>
    <param name="world" value="$(arg world)" type="str"/>
    <param name="real_time_factor" value="$(arg real_time_factor)" type="double"/>
    <env name="ROSCONSOLE_CONFIG_FILE" value="$(find namo_gazebo)/config/rosconsole.conf"/>
    <param name="paint" value="$(arg paint)" type="bool"/>
    <param name="meshes" value="$(arg gui)" type="bool"/>
    <!-- Every Python node pays for each tick of the clock. The stock model stamps its odometry by that clock. -->
    <param name="pub_clock_frequency" value="$(eval 100 if world else 26)"/>
  </node>
  <node name="gazebo_gui" pkg="gazebo_ros" type="gzclient" if="$(arg gui)"/>
  <node name="depth_noise" pkg="namo_gazebo" type="depth_noise" required="true" if="$(arg noise)">
    <remap from="/clock" to="~no_clock"/>
  </node>
</launch>
