"""Both layers from Hydra's scene graph and occupancy grid."""
