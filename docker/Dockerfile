# NAMO with Gazebo 11, move_base and MoveIt, from released Noetic binaries. The context is the repository's root.
# For mapper:=hydra, give a Noetic image that holds your build of Hydra as BASE, and its workspace as UNDERLAY.
ARG BASE=ros:noetic-ros-core-focal
FROM ${BASE}
ARG UNDERLAY=/opt/ros/noetic
SHELL ["/bin/bash", "-o", "pipefail", "-c"]

# Noetic has had its last release, so its versions need no pins.
# hadolint ignore=DL3008
RUN apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
      cmake \
      g++ \
      libgl1-mesa-dri \
      make \
      python3-venv \
      ros-noetic-amcl \
      ros-noetic-control-msgs \
      ros-noetic-controller-manager \
      ros-noetic-dwa-local-planner \
      ros-noetic-gazebo-dev \
      ros-noetic-gazebo-msgs \
      ros-noetic-gazebo-plugins \
      ros-noetic-gazebo-ros \
      ros-noetic-gazebo-ros-control \
      ros-noetic-gmapping \
      ros-noetic-interactive-markers \
      ros-noetic-joint-state-controller \
      ros-noetic-joint-trajectory-controller \
      ros-noetic-map-server \
      ros-noetic-move-base \
      ros-noetic-moveit-commander \
      ros-noetic-moveit-planners-ompl \
      ros-noetic-moveit-ros-manipulation \
      ros-noetic-moveit-ros-move-group \
      ros-noetic-moveit-simple-controller-manager \
      ros-noetic-navfn \
      ros-noetic-robot-state-publisher \
      ros-noetic-rviz \
      ros-noetic-turtlebot3-description \
      ros-noetic-turtlebot3-gazebo \
      ros-noetic-turtlebot3-slam \
      ros-noetic-xacro \
      xvfb \
    && rm -rf /var/lib/apt/lists/*

WORKDIR /opt/namo
COPY . .
# hadolint ignore=SC1091
RUN source "${UNDERLAY}/setup.bash" && PIP_NO_CACHE_DIR=1 ./scripts/setup && rm -rf /var/lib/apt/lists/*

ENTRYPOINT ["/opt/namo/docker/entrypoint"]
CMD ["roslaunch", "namo_gazebo", "case1.launch", "sim:=gazebo", "exit:=true", "record:=out/case1.json", "plot:=out/case1.png"]
