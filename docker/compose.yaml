# docker compose -f docker/compose.yaml build --pull && docker compose -f docker/compose.yaml run --rm headless
# No port is published and the host's network is not shared: ROS 1 has no authentication.
x-namo: &namo
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      BASE: ${NAMO_BASE:-ros:noetic-ros-core-focal}
      UNDERLAY: ${NAMO_UNDERLAY:-/opt/ros/noetic}
  init: true
  stop_signal: SIGINT
  stop_grace_period: 30s

services:
  headless:
    <<: *namo
    volumes:
      - ../out:/opt/namo/out

  desktop:
    <<: *namo
    profiles: [desktop]
    command: [roslaunch, namo_gazebo, case1.launch, "sim:=gazebo"]
    environment:
      DISPLAY: ${DISPLAY:-:0}
      QT_X11_NO_MITSHM: "1"
    volumes:
      - ../out:/opt/namo/out
      - /tmp/.X11-unix:/tmp/.X11-unix:ro
