<launch>
  <!-- Runs a scenario through NAMO's four nodes, in Gazebo or on the embedded simulator. -->
  <arg name="scenario" doc="a scenario file, or the name of one that ships"/>
  <arg name="sim" default="auto" doc="gazebo, embedded, or auto: Gazebo where its stack is installed"/>
  <arg name="mapper" default="auto" doc="in Gazebo: hydra, rgbd, or auto: Hydra where it is installed"/>
  <arg name="method" default="" doc="as for namo run"/>
  <arg name="guide" default="" doc="as for namo run"/>
  <arg name="seed" default="" doc="as for namo run"/>
  <arg name="faults" default="" doc="as for namo run; embedded only"/>
  <arg name="localisation" default="truth" doc="in Gazebo: truth; or on wheel odometry, gmapping, or amcl on a map without the objects"/>
  <arg name="slam_scan" default="namo/scan_filtered" doc="what gmapping or AMCL reads; scan has the objects in it"/>
  <arg name="noise" default="false" doc="in Gazebo: depth noise, and a camera that is tilted against its tf"/>
  <arg name="paint" default="true" doc="in Gazebo: false makes objects cardboard brown and some furniture vivid, and uses the detector shape"/>
  <arg name="gui" default="$(eval optenv('DISPLAY') != '')" doc="Gazebo's window"/>
  <arg name="rviz" default="$(eval optenv('DISPLAY') != '')"/>
  <arg name="autostart" default="true" doc="send the scenario's goal; false waits for a client"/>
  <arg name="exit" default="false" doc="shut down when the run ends"/>
  <arg name="record" default="" doc="where to write the run record"/>
  <arg name="plot" default="" doc="where to draw the run"/>
  <arg name="real_time_factor" default="" doc="the most simulated seconds in a second: 10 embedded, 1 in Gazebo; 0 is no limit"/>

  <arg name="_sim" value="$(eval sim if sim != 'auto' else 'embedded' if optenv('NAMO_GAZEBO_MISSING', '?') else 'gazebo')"/>
  <arg name="_mapper" value="$(eval mapper if mapper != 'auto' else 'rgbd' if optenv('NAMO_HYDRA_MISSING', '?') or not paint else 'hydra')"/>
  <!-- Nodes start in another folder, so a relative path is made absolute. -->
  <arg name="_here" value="$(optenv PWD .)/"/>
  <arg name="_scenario" value="$(eval (arg('_here') if '.' in str(scenario) and str(scenario)[0] != '/' else '') + str(scenario))"/>
  <arg name="_record" value="$(eval (arg('_here') if str(record)[:1] not in '/' else '') + str(record))"/>
  <arg name="_plot" value="$(eval (arg('_here') if str(plot)[:1] not in '/' else '') + str(plot))"/>

  <param name="/use_sim_time" value="true"/>
  <include file="$(find namo_launch)/launch/namo.launch">
    <arg name="config" value=""/>
    <arg name="rviz" value="$(arg rviz)"/>
  </include>
  <param name="namo/scenario" type="yaml" command="$(find namo_sim)/nodes/scenario_params
    &quot;$(arg _scenario)&quot; &quot;$(arg _sim)&quot; &quot;$(arg _mapper)&quot;
    &quot;$(arg method)&quot; &quot;$(arg guide)&quot; &quot;$(arg seed)&quot;
    &quot;$(arg _record)&quot; &quot;$(arg _plot)&quot; &quot;$(arg faults)&quot;
    &quot;$(arg localisation)&quot; &quot;$(arg noise)&quot; &quot;$(arg paint)&quot;"/>

  <node name="namo_simulator" pkg="namo_sim" type="simulator" required="true" output="screen"
        if="$(eval arg('_sim') == 'embedded')">
    <param name="scenario" type="str" value="$(arg _scenario)"/>
    <param name="faults" type="str" value="$(arg faults)"/>
    <param name="real_time_factor" value="$(arg real_time_factor)" if="$(eval real_time_factor != '')"/>
  </node>
  <include file="$(find namo_gazebo)/launch/gazebo.launch" if="$(eval arg('_sim') == 'gazebo')">
    <arg name="scenario" value="$(arg _scenario)"/>
    <arg name="mapper" value="$(arg _mapper)"/>
    <arg name="localisation" value="$(arg localisation)"/>
    <arg name="slam_scan" value="$(arg slam_scan)"/>
    <arg name="noise" value="$(arg noise)"/>
    <arg name="paint" value="$(arg paint)"/>
    <arg name="gui" value="$(arg gui)"/>
    <arg name="real_time_factor" value="$(arg real_time_factor)" if="$(eval real_time_factor != '')"/>
  </include>

  <node name="namo_runner" pkg="namo_sim" type="runner" required="$(arg exit)" output="screen">
    <param name="scenario" type="str" value="$(arg _scenario)"/>
    <param name="sim" value="$(arg _sim)"/>
    <param name="faults" type="str" value="$(arg faults)"/>
    <param name="autostart" type="bool" value="$(arg autostart)"/>
    <param name="exit" type="bool" value="$(arg exit)"/>
    <param name="record" type="str" value="$(arg _record)"/>
    <param name="plot" type="str" value="$(arg _plot)"/>
  </node>
</launch>
