Route approach  # the drive to where the manipulation starts
RobotAction manipulation
