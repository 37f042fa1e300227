# shellcheck shell=bash disable=SC1091,SC2296,SC3028
# Source this after ./scripts/setup. It makes namo, roslaunch, rostest and a python3 with rospy work.

if [ -n "${BASH_VERSION:-}" ]; then
  _namo_root=$(dirname "${BASH_SOURCE:-}")/..
elif [ -n "${ZSH_VERSION:-}" ]; then
  eval '_namo_root=$(dirname "${(%):-%x}")/..'
else
  _namo_root=. # A plain sh does not say which file it reads.
fi
_namo_root=$(CDPATH="" cd "$_namo_root" && pwd)

if [ ! -x "$_namo_root/.venv/bin/python" ]; then
  echo "env.sh: $_namo_root has no .venv; run ./scripts/setup there first" >&2
  unset _namo_root
  return 1
fi

# ROS 1 has no authentication. With a loopback address, the master and NAMO's nodes listen on this machine only.
# C++ nodes and Gazebo still open ports on every interface.
case "${ROS_IP:-}${ROS_HOSTNAME:-} ${ROS_MASTER_URI:-}" in
  " " | " http://localhost:"* | " http://127.0.0.1:"*)
    export ROS_IP=127.0.0.1 ROS_MASTER_URI="${ROS_MASTER_URI:-http://127.0.0.1:11311}"
    export GAZEBO_IP="${GAZEBO_IP:-127.0.0.1}"
    ;;
esac

if [ -f "$_namo_root/.ws/devel/setup.sh" ]; then
  # catkin's script reads the caller's arguments and unset variables. Without --extend it would drop a workspace
  # that was built after this one, such as Hydra's.
  _namo_source() {
    case $- in *u*) set +u; _namo_source "$@"; set -u; return ;; esac
    if [ -n "${BASH_VERSION:-}" ]; then
      . "$_namo_root/.ws/devel/setup.bash"
    elif [ -n "${ZSH_VERSION:-}" ]; then
      . "$_namo_root/.ws/devel/setup.zsh"
    else
      . "$_namo_root/.ws/devel/setup.sh"
    fi
  }
  _namo_source --extend
  unset -f _namo_source
fi

case "$PATH" in
  "$_namo_root/.venv/bin:"*) ;;
  *) export PATH="$_namo_root/.venv/bin:$PATH" ;;
esac
unset _namo_root
