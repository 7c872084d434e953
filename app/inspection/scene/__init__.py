"""The log and its boards in 3D."""
