cmake_minimum_required(VERSION 3.0.2)
project(namo_gazebo)

find_package(catkin REQUIRED)
catkin_python_setup()
catkin_package()

file(GLOB nodes RELATIVE ${PROJECT_SOURCE_DIR} nodes/*)
catkin_install_python(PROGRAMS ${nodes} DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION})

foreach(folder config launch urdf)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder})
    install(DIRECTORY ${folder} DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION})
  endif()
endforeach()

catkin_add_env_hooks(50.namo_gazebo SHELLS sh DIRECTORY ${PROJECT_SOURCE_DIR}/env-hooks)
