"""Both layers from an RGB-D camera and a 2D LiDAR."""
