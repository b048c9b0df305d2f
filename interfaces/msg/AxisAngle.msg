# A rotation as a turn about an axis.

# Any non-zero vector along the axis. Published axes have unit length.
geometry_msgs/Vector3 axis

# Right-handed, in radians. A node with the parameter `degrees` publishes degrees.
float64 angle
