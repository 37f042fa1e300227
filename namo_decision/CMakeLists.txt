cmake_minimum_required(VERSION 3.0.2)
project(namo_decision)

find_package(catkin REQUIRED)
catkin_python_setup()
catkin_package()

catkin_install_python(PROGRAMS nodes/decision
  DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION})
