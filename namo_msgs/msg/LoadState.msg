# Latched. An arm or hitch publishes it at its start and at each change, before it ends the goal that caused it.
Header header
GraspedObject load  # what it holds, as the goal of grasp_object gave it
MapObject placed    # the last load, where it stands (or fell); an empty id while holding, or if not known
