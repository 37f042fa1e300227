# Internal. A node's working thread is alive, and need not look again until after this time.
string node
time stamp
bool busy  # it is supervising a goal
