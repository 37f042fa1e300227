cmake_minimum_required(VERSION 3.0.2)
project(namo_core)

find_package(catkin REQUIRED)
catkin_python_setup()
catkin_package()

# rosdep cannot give Noetic the versions that the nodes need, so say here what they would only find out at start.
get_filename_component(namo_root "${PROJECT_SOURCE_DIR}/.." REALPATH)
execute_process(
  COMMAND "${PYTHON_EXECUTABLE}" "${PROJECT_SOURCE_DIR}/cmake/check_python.py" "${namo_root}/pyproject.toml"
  OUTPUT_VARIABLE namo_unmet
)
if(namo_unmet)
  message(FATAL_ERROR
    "NAMO needs Python packages that ${PYTHON_EXECUTABLE} lacks: ${namo_unmet}. This mends it:\n"
    "  ${namo_root}/scripts/python-env && catkin_make -DPYTHON_EXECUTABLE=${namo_root}/.venv/bin/python -DSETUPTOOLS_DEB_LAYOUT=OFF\n"
  )
endif()
