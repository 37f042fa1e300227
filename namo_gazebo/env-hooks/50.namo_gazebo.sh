# A launch file cannot ask whether a package exists, so sim:=auto and mapper:=auto read it from here.

_namo_missing() {
  for _namo_package; do
    (
      IFS=:
      for prefix in $(printf %s "$CMAKE_PREFIX_PATH") /usr; do
        [ -d "$prefix/share/$_namo_package" ] && exit
      done
      printf '%s ' "$_namo_package"
    )
  done
}

NAMO_ARMLESS_MISSING=$(_namo_missing controller_manager dwa_local_planner gazebo_dev gazebo_msgs gazebo_plugins \
  gazebo_ros gazebo_ros_control joint_state_controller move_base navfn robot_state_publisher turtlebot3_description xacro)
NAMO_GAZEBO_MISSING=$NAMO_ARMLESS_MISSING$(_namo_missing control_msgs joint_trajectory_controller moveit_commander \
  moveit_planners_ompl moveit_ros_manipulation moveit_ros_move_group moveit_simple_controller_manager)
NAMO_STOCK_MISSING=$(_namo_missing dwa_local_planner gazebo_msgs gazebo_plugins gazebo_ros move_base navfn \
  robot_state_publisher turtlebot3_description turtlebot3_gazebo turtlebot3_slam xacro)
NAMO_HYDRA_MISSING=$(_namo_missing hydra_ros)
NAMO_GMAPPING_MISSING=$(_namo_missing gmapping)
NAMO_AMCL_MISSING=$(_namo_missing amcl map_server)
export NAMO_AMCL_MISSING NAMO_ARMLESS_MISSING NAMO_GAZEBO_MISSING NAMO_GMAPPING_MISSING NAMO_HYDRA_MISSING \
  NAMO_STOCK_MISSING
unset -f _namo_missing
