"""Judging a stream of rotations. Time is passed in, so topics and recordings share the code."""
