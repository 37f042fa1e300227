"""The true world of the embedded simulator: its geometry, its people and its sensors."""
