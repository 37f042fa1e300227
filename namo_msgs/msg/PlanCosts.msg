# What makes one plan better than another. A class may also have a cost of its own.
bool has_relocation_cost  # false takes the parameter namo/settings/relocation_cost
float64 relocation_cost   # the metres of driving that one relocation is worth
float64 aisle_width       # m; prefer placements that leave passages this wide; 0 takes namo/settings/aisle
Option[] weights          # RESERVED: further terms, by name
