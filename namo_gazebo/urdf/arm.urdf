<?xml version="1.0"?>
<!-- The OpenMANIPULATOR-X: ROBOTIS's joint offsets and limits, with boxes for its parts.
     The inertias are larger than the parts' own. They stand for the geared rotors, and allow a long physics step. -->
<robot name="arm">
  <joint name="arm_joint" type="fixed">
    <parent link="base_link"/><child link="link1"/><origin xyz="-0.092 0 0.091"/>
  </joint>

  <link name="link1">
    <visual><origin xyz="0 0 0.018"/><geometry><box size="0.046 0.034 0.036"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.018"/><geometry><box size="0.046 0.034 0.036"/></geometry></collision>
    <inertial>
      <origin xyz="0.003 0 0.018"/><mass value="0.08"/>
      <inertia ixx="0.0001" iyy="0.0001" izz="0.0001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <joint name="joint1" type="revolute">
    <parent link="link1"/><child link="link2"/><origin xyz="0.012 0 0.017"/><axis xyz="0 0 1"/>
    <limit lower="-2.8274" upper="2.8274" effort="4.1" velocity="4.8"/>
  </joint>

  <link name="link2">
    <visual><origin xyz="0 0 0.045"/><geometry><box size="0.03 0.04 0.05"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.045"/><geometry><box size="0.03 0.04 0.05"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0.047"/><mass value="0.1"/>
      <inertia ixx="0.001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <joint name="joint2" type="revolute">
    <parent link="link2"/><child link="link3"/><origin xyz="0 0 0.058"/><axis xyz="0 1 0"/>
    <limit lower="-1.7907" upper="1.5708" effort="4.1" velocity="4.8"/>
  </joint>

  <link name="link3">
    <visual><origin xyz="0 0 0.07"/><geometry><box size="0.022 0.036 0.14"/></geometry><material name="grey"/></visual>
    <collision><origin xyz="0 0 0.07"/><geometry><box size="0.022 0.036 0.14"/></geometry></collision>
    <visual><origin xyz="0.014 0 0.128"/><geometry><box size="0.046 0.038 0.028"/></geometry><material name="grey"/></visual>
    <collision><origin xyz="0.014 0 0.128"/><geometry><box size="0.046 0.038 0.028"/></geometry></collision>
    <inertial>
      <origin xyz="0.01 0 0.1"/><mass value="0.14"/>
      <inertia ixx="0.001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <joint name="joint3" type="revolute">
    <parent link="link3"/><child link="link4"/><origin xyz="0.024 0 0.128"/><axis xyz="0 1 0"/>
    <limit lower="-0.9425" upper="1.3823" effort="4.1" velocity="4.8"/>
  </joint>

  <link name="link4">
    <visual><origin xyz="0.066 0 0"/><geometry><box size="0.132 0.034 0.024"/></geometry><material name="grey"/></visual>
    <collision><origin xyz="0.066 0 0"/><geometry><box size="0.132 0.034 0.024"/></geometry></collision>
    <inertial>
      <origin xyz="0.09 0 0"/><mass value="0.13"/>
      <inertia ixx="0.001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <joint name="joint4" type="revolute">
    <parent link="link4"/><child link="link5"/><origin xyz="0.124 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-1.7907" upper="2.042" effort="4.1" velocity="4.8"/>
  </joint>

  <link name="link5">
    <visual><origin xyz="0.03 0 0"/><geometry><box size="0.06 0.036 0.036"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0.03 0 0"/><geometry><box size="0.06 0.036 0.036"/></geometry></collision>
    <visual><origin xyz="0.068 0 0"/><geometry><box size="0.016 0.1 0.03"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0.068 0 0"/><geometry><box size="0.016 0.1 0.03"/></geometry></collision>
    <inertial>
      <origin xyz="0.045 0 0"/><mass value="0.14"/>
      <inertia ixx="0.001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <joint name="finger_left_joint" type="prismatic">
    <parent link="link5"/><child link="finger_left"/><origin xyz="0.0817 0.021 0"/><axis xyz="0 1 0"/>
    <limit lower="-0.01" upper="0.019" effort="5" velocity="0.1"/>
  </joint>

  <link name="finger_left">
    <visual><origin xyz="0.027 0.003 0"/><geometry><box size="0.064 0.006 0.024"/></geometry><material name="grey"/></visual>
    <collision><origin xyz="0.027 0.003 0"/><geometry><box size="0.064 0.006 0.024"/></geometry></collision>
    <inertial>
      <origin xyz="0.03 0.003 0"/><mass value="0.03"/>
      <inertia ixx="0.0005" iyy="0.0005" izz="0.0005" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <joint name="finger_right_joint" type="prismatic">
    <parent link="link5"/><child link="finger_right"/><origin xyz="0.0817 -0.021 0"/><axis xyz="0 -1 0"/>
    <limit lower="-0.01" upper="0.019" effort="5" velocity="0.1"/>
  </joint>

  <link name="finger_right">
    <visual><origin xyz="0.027 -0.003 0"/><geometry><box size="0.064 0.006 0.024"/></geometry><material name="grey"/></visual>
    <collision><origin xyz="0.027 -0.003 0"/><geometry><box size="0.064 0.006 0.024"/></geometry></collision>
    <inertial>
      <origin xyz="0.03 -0.003 0"/><mass value="0.03"/>
      <inertia ixx="0.0005" iyy="0.0005" izz="0.0005" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <joint name="tool_joint" type="fixed">
    <parent link="link5"/><child link="tool"/><origin xyz="0.126 0 0"/>
  </joint>
  <link name="tool"/>
</robot>
