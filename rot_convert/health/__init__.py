"""What is wrong with a robot's rotations. Samples go into a Checker, and a Report comes out."""
