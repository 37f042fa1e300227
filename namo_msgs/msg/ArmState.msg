# Latched. The arm publishes it at its start and at each change, before it ends the goal that caused it.
Header header
Load load
Object placed  # the last load, where it stands (or fell); an empty id while holding, or if not known
