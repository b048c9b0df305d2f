# A rotation matrix, with its time and frame.

# The input's header, or the node's time where the input has none.
std_msgs/Header header

# Row-major: r11, r12, r13, r21, ... Active: R @ v turns the vector v.
# A node with the parameter `passive` publishes the transpose.
float64[9] matrix
