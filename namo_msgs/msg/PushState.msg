# Internal, latched. Execution tells mapping which object to follow, and afterwards where it stands.
Object object  # in the map frame; an empty id if nothing is known
bool active
