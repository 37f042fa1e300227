"""One class for each kind of topic that a running robot maps from.

Each decides whether a message is used and how fresh it makes the layers, and passes its reading to the mapper. They
take anything with a message's fields, and import no ROS.
"""
