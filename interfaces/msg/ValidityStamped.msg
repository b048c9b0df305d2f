# The verdict on one input message.

# The input's header, or the node's time where the input has none.
std_msgs/Header header

# The verdict.
Validity validity
