# The site's zones, as polygons in the frame of the header. The polygons of one zone share its name.
Header header
Zone[] zones
