<launch>
  <!-- A scenario's world with the robot in it: sensors, drive, controllers and localisation. -->
  <arg name="scenario" doc="a scenario file, or the name of one that ships"/>
  <arg name="localisation" default="truth" doc="truth; or on wheel odometry, gmapping, or amcl on a map without the objects"/>
  <arg name="noise" default="false" doc="depth noise, and a camera that is tilted against its tf"/>
  <arg name="paint" default="true" doc="false: cardboard objects and vivid furniture"/>
  <arg name="gui" default="false"/>
  <arg name="real_time_factor" default="1" doc="the most simulated seconds in a second; 0 is no limit"/>

  <param name="/use_sim_time" value="true"/>
  <param name="robot_description" command="rosrun namo_gazebo describe_robot
    &quot;$(arg localisation)&quot; &quot;$(arg noise)&quot; &quot;$(arg scenario)&quot;"/>
  <rosparam file="$(find namo_gazebo)/config/controllers.yaml"/>

  <!-- gazebo_ros replaces an empty value by the online model database. -->
  <env name="GAZEBO_MODEL_DATABASE_URI" value="file://$(find namo_gazebo)/config/no_models/"/>
  <!-- Gazebo listens on every interface, whatever its own address is. -->
  <env name="GAZEBO_IP_WHITE_LIST" value="127.0.0.1" if="$(eval optenv('GAZEBO_IP') == '127.0.0.1')"/>
  <node name="gazebo" pkg="namo_gazebo" type="gazebo_server" required="true" output="screen">
    <param name="scenario" value="$(arg scenario)" type="str"/>
    <param name="real_time_factor" value="$(arg real_time_factor)" type="double"/>
    <env name="ROSCONSOLE_CONFIG_FILE" value="$(find namo_gazebo)/config/rosconsole.conf"/>
    <param name="paint" value="$(arg paint)" type="bool"/>
    <param name="meshes" value="$(arg gui)" type="bool"/>
    <!-- Every Python node pays for each tick of the clock. -->
    <param name="pub_clock_frequency" value="26"/>
  </node>
  <node name="gazebo_gui" pkg="gazebo_ros" type="gzclient" if="$(arg gui)"/>

  <node name="controllers" pkg="controller_manager" type="controller_manager"
        args="spawn joint_state_controller"/>
  <node name="arm_controllers" pkg="controller_manager" type="controller_manager"
        launch-prefix="rosrun namo_gazebo if_arm" args="spawn arm_controller gripper_controller"/>
  <node name="robot_state_publisher" pkg="robot_state_publisher" type="robot_state_publisher">
    <param name="publish_frequency" value="$(eval 12.5 if gui else 3.0)"/>
  </node>
  <node name="localization" pkg="namo_gazebo" type="localization">
    <remap from="/clock" to="~no_clock"/>
    <param name="wheels" type="bool" value="$(eval localisation != 'truth')"/>
    <param name="scenario" type="str" value="$(arg scenario)"/>
  </node>
  <param name="joint_state_controller/publish_rate" value="25" unless="$(eval localisation == 'truth')"/>
  <group if="$(eval localisation == 'amcl')">
    <node name="map_server" pkg="namo_gazebo" type="saved_map" args="&quot;$(arg scenario)&quot;" required="true"/>
    <param name="amcl" type="yaml"
           command="rosrun namo_gazebo saved_map &quot;$(arg scenario)&quot; --amcl $(find namo_launch)/config/amcl.yaml"/>
    <node name="amcl" pkg="amcl" type="amcl" required="true"/>
  </group>
  <group if="$(eval localisation == 'gmapping')">
    <node name="slam_gmapping" pkg="gmapping" type="slam_gmapping" required="true">
      <remap from="scan" to="slam_gmapping/scan"/>
      <rosparam file="$(find namo_gazebo)/config/gmapping.yaml"/>
    </node>
  </group>
  <node name="depth_noise" pkg="namo_gazebo" type="depth_noise" required="true" if="$(arg noise)">
    <remap from="/clock" to="~no_clock"/>
  </node>
</launch>
