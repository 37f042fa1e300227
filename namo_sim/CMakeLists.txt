cmake_minimum_required(VERSION 3.0.2)
project(namo_sim)

find_package(catkin REQUIRED)
catkin_python_setup()
catkin_package()

catkin_install_python(PROGRAMS nodes/runner nodes/scenario_params nodes/simulator
  DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION})
