"""The frame tree, and the files that describe a robot's frames."""
