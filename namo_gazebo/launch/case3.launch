<launch>
  <!-- Takes every other argument of scenario.launch. -->
  <arg name="scenario" value="case3"/>
  <include file="$(dirname)/scenario.launch" pass_all_args="true"/>
</launch>
