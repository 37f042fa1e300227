"""The simulated robot of `namo run`, and the perception models that can be passed to it."""

from namo_sim.robot.embedded_robot import EmbeddedRobot
from namo_sim.robot.models import perception_model

__all__ = ["EmbeddedRobot", "perception_model"]
