string name    # of an ObjectClass
string[] ways  # any of lift, push and haul
