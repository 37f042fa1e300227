"""Measure how accurately the real AprilTag library locates a carton in rendered images. It needs libapriltag.

Run: python -m benchmarks.tag_detector
"""

import numpy as np

from perception.apriltags import errors

if __name__ == "__main__":
    table = errors(100)
    median, worst = np.median(table, axis=0).round(4), table.max(axis=0).round(4)
    print(f"100 views: median {median}, worst {worst} (m, degrees)")
