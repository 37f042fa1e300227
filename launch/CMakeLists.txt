cmake_minimum_required(VERSION 3.0.2)
project(namo_launch)

find_package(catkin REQUIRED)
catkin_package()

catkin_install_python(PROGRAMS nodes/check_config DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION})
install(DIRECTORY config launch rviz DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION})
