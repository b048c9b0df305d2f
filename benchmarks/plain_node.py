"""The node that a user would write, with rclpy.spin and transforms3d and no checks."""

import contextlib

import rclpy
from rot_convert_msgs.msg import RotationMatrixStamped
from sensor_msgs.msg import Imu
from transforms3d.quaternions import quat2mat

rclpy.init()
node = rclpy.create_node('plain')
publisher = node.create_publisher(RotationMatrixStamped, 'imu/matrix', 1000)


def convert(message: Imu) -> None:
    q = message.orientation
    matrix = quat2mat([q.w, q.x, q.y, q.z]).ravel()
    publisher.publish(RotationMatrixStamped(header=message.header, matrix=matrix))


node.create_subscription(Imu, 'imu', convert, 5000)
print('ready', flush=True)
with contextlib.suppress(KeyboardInterrupt, rclpy.executors.ExternalShutdownException):
    rclpy.spin(node)
