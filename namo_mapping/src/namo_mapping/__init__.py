"""Turns sensor data into the occupancy layer and the object layer.

`service.py` is the mapping node without ROS, `mapper.py` the pipeline inside it, and `layers.py` the result.
"""
