"""The representations of a rotation, and how arguments are read and validated."""
