"""Comparisons of a robot's sources with each other. `comparer.py` says which meets which."""
