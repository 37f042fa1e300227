"""Detectors: what tells movable objects from the rest, and hands sightings to the tracker."""
