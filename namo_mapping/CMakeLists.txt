cmake_minimum_required(VERSION 3.0.2)
project(namo_mapping)

find_package(catkin REQUIRED)
catkin_python_setup()
catkin_package()

file(GLOB nodes RELATIVE ${PROJECT_SOURCE_DIR} nodes/*)
catkin_install_python(PROGRAMS ${nodes} DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION})

foreach(folder config launch)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder})
    install(DIRECTORY ${folder} DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION})
  endif()
endforeach()
