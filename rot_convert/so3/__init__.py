"""The maths of rotations, in plain Python and numpy."""
