# Every parameter of rot_convert_node, at its default. /** matches any node name and namespace.
/**:
  ros__parameters:
    # The topics to convert, each TOPIC, TOPIC:TYPE or one transform, as in /tf:odom->base_link.
    # Without a type, the node takes it from the first publisher. Read at the start only.
    inputs:
      - '~/quaternion:geometry_msgs/msg/Quaternion'
      - '~/axis_angle:rot_convert_msgs/msg/AxisAngle'

    # What to publish under each input: matrix, axis_angle, quaternion, euler, rotation_vector,
    # validity, pose, corrected. Read at the start only; all that follow can change while it runs.
    outputs: [matrix]

    # The sequence of the euler output: rpy, 'intrinsic zyx', 'extrinsic xyz', sxyz and so on.
    sequence: rpy
    # Publish euler, axis_angle and rotation_vector in degrees. Inputs are always in radians.
    degrees: false
    # Publish the transposed matrix, which turns the coordinate axes instead of the vector.
    passive: false

    # The convention mistake to correct in every input, as the diagnostics name it: none, or steps
    # joined by +, such as wxyz, ned_frd_to_enu_flu or inverse+gyro_degrees+accel_g.
    correction: none
    # The frame_id of every output, such as the new frame after a correction. Empty keeps the input's.
    frame_id: ''
    # The same for the child_frame_id of a corrected Odometry or transform.
    child_frame_id: ''

    # Compare the inputs with each other, through the transforms on /tf_static.
    compare: true
    # Seconds between diagnostics.
    diagnostics_period: 1.0

    # The error is abs(norm - 1) for a quaternion and max(abs(R^T R - I)) for a matrix.
    # Up to tolerance it is valid; up to repair_limit it is repaired and reported; then refused.
    tolerance: 0.001
    repair_limit: 0.05

    # Seconds of silence after which a stream counts as stopped.
    timeout: 2.0
    # A sudden rotation faster than this, in rad/s, is a jump.
    max_angular_speed: 20.0

    # One input's own value of any parameter but inputs, compare and diagnostics_period, under its
    # resolved name. `read` names the field of a type that has no Quaternion.
    # overrides./imu/data.correction: wxyz
    # overrides./imu/rpy.read: vector euler degrees
