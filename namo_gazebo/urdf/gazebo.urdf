<?xml version="1.0"?>
<!-- What Gazebo adds to the robot. It replaces turtlebot3_description's own Gazebo settings, whose 30 Hz camera
     and IMU nothing here reads, and whose drive publishes the wheel joints a second time. -->
<robot name="gazebo">
  <gazebo>
    <plugin name="drive" filename="libgazebo_ros_diff_drive.so">
      <robotNamespace>/</robotNamespace>
      <commandTopic>cmd_vel</commandTopic>
      <odometryTopic>odom</odometryTopic>
      <odometryFrame>odom</odometryFrame>
      <odometrySource>world</odometrySource>
      <robotBaseFrame>base_footprint</robotBaseFrame>
      <publishTf>true</publishTf>
      <publishOdomTF>false</publishOdomTF>
      <publishWheelTF>false</publishWheelTF>
      <publishWheelJointState>false</publishWheelJointState>
      <updateRate>25</updateRate>
      <leftJoint>wheel_left_joint</leftJoint>
      <rightJoint>wheel_right_joint</rightJoint>
      <wheelSeparation>0.288</wheelSeparation>
      <wheelDiameter>0.066</wheelDiameter>
      <!-- The torque bounds the acceleration, so that a sudden stop does not tip a loaded robot. -->
      <wheelAcceleration>0</wheelAcceleration>
      <wheelTorque>0.25</wheelTorque>
      <rosDebugLevel>na</rosDebugLevel>
    </plugin>
    <!-- The drive stamps its poses with the last /clock that it heard. These carry the exact time. -->
    <plugin name="ground_truth" filename="libgazebo_ros_p3d.so">
      <robotNamespace>/</robotNamespace>
      <bodyName>base_footprint</bodyName>
      <topicName>namo/gazebo/robot_pose</topicName>
      <frameName>world</frameName>
      <xyzOffset>0 0 0</xyzOffset>
      <rpyOffset>0 0 0</rpyOffset>
      <gaussianNoise>0</gaussianNoise>
      <updateRate>21</updateRate>
    </plugin>
    <plugin name="ros_control" filename="libgazebo_ros_control.so">
      <robotNamespace>/</robotNamespace>
      <controlPeriod>0.02</controlPeriod>
    </plugin>
    <plugin name="grasp_joint" filename="libnamo_grasp_joint.so">
      <palm>link5</palm>
      <left_finger>finger_left</left_finger>
      <right_finger>finger_right</right_finger>
    </plugin>
  </gazebo>

  <gazebo reference="base_scan">
    <material>Gazebo/FlatBlack</material>
    <sensor name="lidar" type="ray">
      <update_rate>5</update_rate>
      <ray>
        <scan>
          <horizontal><samples>360</samples><min_angle>0</min_angle><max_angle>6.265732</max_angle></horizontal>
        </scan>
        <range><min>0.12</min><max>3.5</max><resolution>0.015</resolution></range>
        <noise><type>gaussian</type><mean>0</mean><stddev>0.01</stddev></noise>
      </ray>
      <plugin name="lidar" filename="libgazebo_ros_laser.so">
        <topicName>scan</topicName>
        <frameName>base_scan</frameName>
      </plugin>
    </sensor>
  </gazebo>

  <gazebo reference="rgbd_link">
    <sensor name="rgbd" type="depth">
      <update_rate>2</update_rate>
      <camera>
        <horizontal_fov>1.3962634</horizontal_fov>
        <image><width>640</width><height>480</height><format>R8G8B8</format></image>
        <!-- With a farther near plane, the camera would see through a wall that the robot stands beside. -->
        <clip><near>0.05</near><far>10</far></clip>
      </camera>
      <plugin name="rgbd" filename="libgazebo_ros_openni_kinect.so">
        <cameraName>camera</cameraName>
        <frameName>rgbd_optical_frame</frameName>
        <imageTopicName>rgb/image_raw</imageTopicName>
        <cameraInfoTopicName>rgb/camera_info</cameraInfoTopicName>
        <depthImageTopicName>depth/image_raw</depthImageTopicName>
        <depthImageCameraInfoTopicName>depth/camera_info</depthImageCameraInfoTopicName>
        <pointCloudTopicName>depth/points</pointCloudTopicName>
        <pointCloudCutoff>0.05</pointCloudCutoff>
        <pointCloudCutoffMax>9.99</pointCloudCutoffMax>
        <Cx>319.5</Cx>
        <CxPrime>319.5</CxPrime>
        <Cy>239.5</Cy>
      </plugin>
    </sensor>
  </gazebo>

  <gazebo reference="base_link"><material>Gazebo/DarkGrey</material></gazebo>
  <gazebo reference="link1"><material>Gazebo/DarkGrey</material></gazebo>
  <gazebo reference="link2"><material>Gazebo/DarkGrey</material></gazebo>
  <gazebo reference="link5"><material>Gazebo/DarkGrey</material></gazebo>
  <gazebo reference="wheel_left_link">
    <mu1>5</mu1><mu2>5</mu2><kp>1e6</kp><kd>100</kd><minDepth>0.0002</minDepth><maxVel>0.1</maxVel>
    <material>Gazebo/FlatBlack</material>
  </gazebo>
  <gazebo reference="wheel_right_link">
    <mu1>5</mu1><mu2>5</mu2><kp>1e6</kp><kd>100</kd><minDepth>0.0002</minDepth><maxVel>0.1</maxVel>
    <material>Gazebo/FlatBlack</material>
  </gazebo>
  <gazebo reference="caster_back_left_link">
    <mu1>0</mu1><mu2>0</mu2><kp>1e6</kp><kd>100</kd><minDepth>0.0002</minDepth><maxVel>0.1</maxVel>
  </gazebo>
  <gazebo reference="caster_back_right_link">
    <mu1>0</mu1><mu2>0</mu2><kp>1e6</kp><kd>100</kd><minDepth>0.0002</minDepth><maxVel>0.1</maxVel>
  </gazebo>
  <!-- Soft pads: a contact that is 0.5 mm deep does not flicker. -->
  <gazebo reference="finger_left"><mu1>1</mu1><mu2>1</mu2><kp>5000</kp><kd>50</kd></gazebo>
  <gazebo reference="finger_right"><mu1>1</mu1><mu2>1</mu2><kp>5000</kp><kd>50</kd></gazebo>
</robot>
