# slam_gmapping, for localisation:=gmapping. Its map frame starts as the odometry frame, in the scenario's coordinates.
base_frame: base_footprint
delta: 0.05
xmin: -1.0  # It grows from here.
ymin: -1.0
xmax: 1.0
ymax: 1.0
map_update_interval: 4.0
linearUpdate: 1.0
angularUpdate: 1.5
temporalUpdate: -1.0
particles: 10

# Rays with no return show free floor only if maxUrange is below the laser's range, and maxRange is not.
maxUrange: 3.4
maxRange: 3.5
minimumScore: 50.0

# With a laser of 3.5 m, each match pulls the robot back towards what it has mapped: with gmapping's default steps
# the map came out 2% short. So it matches seldom and in small steps, and mostly corrects the heading.
lstep: 0.002
astep: 0.01
iterations: 2
sigma: 0.001

# The errors of this robot's odometry.
srr: 0.01
srt: 0.02
str: 0.01
stt: 0.02
