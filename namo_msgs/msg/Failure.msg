# Why something failed. docs/ros-interfaces.md lists the causes.
# They are no constants here, because adding one would change the checksum of every message that holds this one.
string cause   # for programs, such as no_route or object_stuck; "none" if nothing failed
string reason  # the same for people; its wording may change
