"""Sources turn messages into readings: a laser scan, a depth view, a scene graph or a grid, with its pose."""
