"""The layers that turn mapping's snapshot into the costmap that the robot plans on. `stack.py` lists them."""
