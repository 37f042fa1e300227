"""Detectors tell movable objects from everything else, and hand their detections to the tracker."""
