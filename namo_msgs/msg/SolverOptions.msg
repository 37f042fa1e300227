float64 time_limit  # seconds of wall time; 0 takes the parameter namo/timeouts/plan
uint32 seed
bool same_run       # the guide keeps counting towards its limit on calls
string method       # RESERVED, unless it names the node's own, namo/settings/method
Option[] options    # RESERVED: settings of the method, by name
