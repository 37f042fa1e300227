"""Method namo's placer for the skill `push`."""
