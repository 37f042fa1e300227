<launch>
  <!-- A Waffle Pi with no arm pushes a carton out of a doorway. Takes every other argument of scenario.launch. -->
  <arg name="scenario" default="push_door"/>
  <arg name="sim" default="$(eval 'embedded' if optenv('NAMO_ARMLESS_MISSING', '?') else 'gazebo')"
       doc="gazebo or embedded; Gazebo where its stack is installed, even with no MoveIt"/>
  <include file="$(dirname)/scenario.launch" pass_all_args="true"/>
</launch>
