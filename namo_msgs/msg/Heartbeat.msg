# Internal. A node's working thread has seen this time.
string node
time stamp
