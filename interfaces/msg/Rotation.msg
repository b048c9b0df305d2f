# One rotation in every form. All angles are right-handed.

# Hamilton, of unit length, with w >= 0.
geometry_msgs/Quaternion quaternion

# Row-major: r11, r12, r13, r21, ... Active (R @ v turns the vector v), or its transpose if the
# request set `passive`.
float64[9] matrix

# Of unit length. (1, 0, 0) for no rotation; at a half turn its largest component is positive.
geometry_msgs/Vector3 axis

# The turn about the axis in radians, in [0, pi].
float64 angle

# The same in degrees.
float64 angle_degrees

# The axis times the angle in radians.
geometry_msgs/Vector3 rotation_vector

# Radians, in the order of `sequence`: roll, pitch, yaw for rpy. The first and last are in
# [-pi, pi]; the middle one is in [-pi/2, pi/2], or in [0, pi] where an axis repeats.
float64[3] euler

# The same in degrees.
float64[3] euler_degrees

# The Euler sequence: rpy, or a full name such as "intrinsic zyx".
string sequence

# True within 1e-7 rad of gimbal lock, where only the sum or the difference of the first and
# last Euler angles has a meaning. The three still rebuild the rotation.
bool gimbal_lock
