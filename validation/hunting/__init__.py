"""The cross-check's hunt: cases that look for faults where features meet."""
