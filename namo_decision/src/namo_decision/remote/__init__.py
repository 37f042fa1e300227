"""The outer loop's three ports when other nodes serve them. They import no ROS: `ros/` hands them its clients."""
