# The robot to plan for. A number left at 0, and an empty `skills`, take the parameter under namo/robot.
float64 radius                   # m, of the disc to plan for, with the margin in it
float64 margin                   # m, the part of `radius` that allows for localisation; with a radius, 0 is none
geometry_msgs/Point[] footprint  # m, the outline in the base frame, in place of the disc. It is padded all round until its
                                 # outer disc has `radius`; with no radius, by the margin
string[] skills
bool holonomic                   # whether the base may slide sideways in a haul
float64 speed                    # m/s
float64 fov                      # rad
float64 gripper_width            # m
float64 payload                  # kg
