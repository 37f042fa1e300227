"""What the nodes' logic shares, with no ROS in it: clocks, time limits, heartbeats, preemption and caches."""
