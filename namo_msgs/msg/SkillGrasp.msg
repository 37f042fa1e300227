# One way to begin moving an object.
string skill  # lift, push, haul, or the name of a registered skill
uint32 index  # for lift and haul, of the class's grasp points; for push, of the sides of its outline
