cmake_minimum_required(VERSION 3.10)
project(namo_gazebo)

find_package(catkin REQUIRED)
catkin_python_setup()
catkin_package()

catkin_install_python(
  PROGRAMS nodes/depth_noise nodes/describe_robot nodes/gazebo_server nodes/if_arm nodes/localization
    nodes/referee nodes/saved_map nodes/stock_params nodes/trials
  DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION}
)

install(DIRECTORY config launch scenarios urdf DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION} PATTERN move_base.yaml EXCLUDE)
# It is a link to namo_launch's, for those who load it from here.
get_filename_component(move_base_yaml config/move_base.yaml REALPATH)
install(FILES ${move_base_yaml} DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION}/config)

# Without Gazebo the package still builds, for sim:=embedded.
find_package(gazebo_dev QUIET)
if(gazebo_dev_FOUND)
  add_library(namo_grasp_joint SHARED plugin/grasp_joint.cpp)
  set_target_properties(namo_grasp_joint PROPERTIES CXX_STANDARD 17)
  target_include_directories(namo_grasp_joint SYSTEM PRIVATE ${gazebo_dev_INCLUDE_DIRS})
  target_link_libraries(namo_grasp_joint ${gazebo_dev_LIBRARIES})
  install(TARGETS namo_grasp_joint LIBRARY DESTINATION ${CATKIN_PACKAGE_LIB_DESTINATION})
endif()

if(CATKIN_ENABLE_TESTING)
  find_package(rostest REQUIRED)
  add_rostest(test/gazebo_door.test)
  add_rostest(test/gazebo_robot.test)
endif()

catkin_add_env_hooks(50.${PROJECT_NAME} SHELLS sh DIRECTORY ${PROJECT_SOURCE_DIR}/env-hooks)
