<?xml version="1.0"?>
<!-- An RGB-D camera high enough to see the tops of objects, and the counterweight for a load held far ahead. -->
<robot name="mast">
  <!-- The pole stands inside the LiDAR's blind 0.12 m. -->
  <joint name="mast_joint" type="fixed">
    <parent link="base_link"/><child link="mast"/><origin xyz="0.02 0.1 0.091"/>
  </joint>
  <link name="mast">
    <visual><origin xyz="0 0 0.17"/><geometry><box size="0.006 0.006 0.34"/></geometry><material name="grey"/></visual>
    <collision><origin xyz="0 0 0.17"/><geometry><box size="0.006 0.006 0.34"/></geometry></collision>
    <visual><origin xyz="0.004 0 0.352"/><geometry><box size="0.022 0.06 0.024"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0.004 0 0.352"/><geometry><box size="0.022 0.06 0.024"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0.28"/><mass value="0.08"/>
      <inertia ixx="0.001" iyy="0.001" izz="0.0001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <joint name="rgbd_joint" type="fixed">
    <parent link="mast"/><child link="rgbd_link"/><origin xyz="0.02 0 0.349" rpy="0 0.349066 0"/>
  </joint>
  <link name="rgbd_link"/>
  <joint name="rgbd_optical_joint" type="fixed">
    <parent link="rgbd_link"/><child link="rgbd_optical_frame"/><origin rpy="-1.570796327 0 -1.570796327"/>
  </joint>
  <link name="rgbd_optical_frame"/>

  <joint name="counterweight_joint" type="fixed">
    <parent link="base_link"/><child link="counterweight"/><origin xyz="-0.165 0 0.025"/>
  </joint>
  <link name="counterweight">
    <inertial>
      <mass value="1.0"/>
      <inertia ixx="0.001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
</robot>
