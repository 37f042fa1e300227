<launch>
  <!-- A stock Waffle pushes a carton out of a doorway of ROBOTIS's house. Takes every other argument of stock.launch. -->
  <arg name="world" value="$(find turtlebot3_gazebo)/worlds/turtlebot3_house.world"/>
  <arg name="scenario" default="$(find namo_gazebo)/scenarios/house_west_side.yaml"/>
  <include file="$(dirname)/stock.launch" pass_all_args="true"/>
</launch>
