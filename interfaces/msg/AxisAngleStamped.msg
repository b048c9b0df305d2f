# A turn about an axis, with its time and frame.

# The time of the rotation, and the frame that the axis is written in.
std_msgs/Header header

# The axis and the angle.
AxisAngle axis_angle
