# A relocation that the robot is about to make. Published on namo/intent before the object is touched.
# The states are no constants here, because adding one would change this message's checksum:
#   asking                                  the robot stands, and waits for a call of namo/answer
#   approved, refused, timed_out, withdrawn that request is closed
#   started                                 the relocation begins now; every relocation gets this message
std_msgs/Header header   # the map frame
string state
uint32 request_id        # names the request in namo/answer; 0 in the state started
Object object            # its id, its class, and where it is moved from
string skill
geometry_msgs/Pose2D to  # where it is to stand
string reason            # why it has to be moved, for people
