"""A tour of the real node, fed by a simulated IMU."""

from __future__ import annotations

import math
import os
import subprocess
import sys
import textwrap
import time
from collections.abc import Callable
from functools import partial
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, Quaternion, Vector3
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from rot_convert_msgs.msg import RotationMatrixStamped
from rot_convert_msgs.srv import FromAxisAngle, FromMatrix
from sensor_msgs.msg import Imu

from .. import (
    compose,
    fill_message,
    invert,
    quaternion_from_euler,
    rotate,
    rotation_vector_from_quaternion,
)
from ..health.findings import Level

RATE = 100  # Hz
PATIENCE = 60.0  # seconds to wait for anything
_SENSORS = 'good_imu', 'faulty_imu', 'wxyz_imu'
_SHOWN = 'good_imu', 'wxyz_imu'  # an invalid sample of the third has no matrix to wait for
_FAULTS = {40: 0.0, 80: math.nan, 120: 1.01}  # sample: the factor on its quaternion
_LATE = 0.3  # seconds, of the pose
_CYCLE = 150  # samples after which they recur, since a fault holds the level for only a while


class DemoError(Exception):
    """The node did not do its part."""


def show() -> None:
    namespace = f'/demo_{os.getpid()}'
    print('Starting rot_convert_node on this machine only, with three IMUs and a pose as inputs.')
    inputs = ', '.join(f'"{name}:sensor_msgs/msg/Imu"' for name in _SENSORS)
    inputs += ', "late_pose:geometry_msgs/msg/PoseStamped"'
    options = ['--ros-args', '-r', f'__ns:={namespace}', '-p', f'inputs:=[{inputs}]']
    options += ['-p', 'outputs:=[matrix, corrected]']
    with TemporaryFile('w+') as log:
        command = [sys.executable, '-m', '_rot_convert_start', *options]
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        try:
            rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
            _tour(_Robot(namespace, process, log))
        finally:
            process.terminate()
            try:
                process.wait(5.0)
            except subprocess.TimeoutExpired:
                process.kill()
            rclpy.try_shutdown()
    print('\nThe node has stopped. For your own robot:')
    print('  rot_convert_node --ros-args -p inputs:="[/imu/data]"')


def _tour(robot: _Robot) -> None:
    print('\n1. A service call: 90 degrees about x.')
    answer = robot.call(
        FromAxisAngle, 'from_axis_angle', axis=Vector3(x=1.0), angle=90.0, degrees=True
    )
    _print_matrix(answer.rotation.matrix)

    print('\n2. A refusal: a matrix with one axis mirrored.')
    answer = robot.call(FromMatrix, 'from_matrix', matrix=np.diag([1.0, 1.0, -1.0]).ravel())
    _print_wrapped(f'success: {answer.success}; {answer.validity.message}')

    print('\n3. Three IMUs on one tumbling body: a good one, one with a few bad samples, and one')
    print('   whose driver writes w, x, y, z into the fields x, y, z, w.')
    robot.stream(lambda: robot.values('wxyz_imu').get('imu_check') == 'wxyz')
    robot.print_matrices(*_SHOWN)
    print('\n4. The diagnostics.')
    for name in _SENSORS:
        robot.print_status(name)

    print('\n5. The fix that they name, for that one input.')
    change = Parameter(f'overrides.{robot.namespace}/wxyz_imu.correction', value='wxyz')
    robot.call(SetParameters, 'set_parameters', parameters=[change.to_parameter_msg()])
    robot.stream(lambda: robot.values('wxyz_imu').get('imu_check') == 'consistent')
    robot.print_status('wxyz_imu')
    robot.print_matrices('wxyz_imu')
    print('   The true orientation')
    _print_matrix(rotate(_orientation(robot.count / RATE), np.eye(3)).T)

    print('\n6. wxyz_imu/corrected is an Imu again, which a filter or SLAM can take as it is.')
    for name, message in (
        ('as sent', _sample('wxyz_imu', robot.count)),
        ('corrected', robot.corrected),
    ):
        q = message.orientation
        print(f'   {name:10} x {q.x:7.4f}  y {q.y:7.4f}  z {q.z:7.4f}  w {q.w:7.4f}')

    print(
        '\n7. The node compares its inputs. A camera tracks the same body, but is slow, and stamps'
    )
    print('   each pose when it sends it.')
    robot.stream(lambda: robot.values('late_pose').get('findings') == 'time_offset')
    robot.print_status('late_pose')


class _Robot:
    """The node's surroundings: sensors, a subscriber to its outputs, and a caller."""

    def __init__(self, namespace: str, process: subprocess.Popen[bytes], log: IO[str]) -> None:
        self._process, self._log, self.namespace = process, log, namespace
        node = self._node = rclpy.create_node('robot', namespace=namespace)
        self._sensors = {name: node.create_publisher(Imu, name, RATE) for name in _SENSORS}
        self._poses = node.create_publisher(PoseStamped, 'late_pose', RATE)
        self._matrices: dict[str, Any] = {}
        self._statuses: dict[str, Any] = {}
        self.count, self.corrected = 0, Imu()
        node.create_subscription(
            Imu, 'wxyz_imu/corrected', partial(setattr, self, 'corrected'), RATE
        )
        for name in _SHOWN:
            node.create_subscription(
                RotationMatrixStamped,
                f'{name}/matrix',
                lambda message, name=name: self._matrices.update({name: message}),
                RATE,
            )
        node.create_subscription(
            DiagnosticArray,
            '/diagnostics',
            lambda message: self._statuses.update({s.name: s for s in message.status}),
            10,
        )
        self._wait(lambda: self.values(_SENSORS[0]), 'publish diagnostics')

    def call(self, service_type: Any, name: str, **request: Any) -> Any:
        client = self._node.create_client(service_type, f'rot_convert/{name}')
        self._wait(client.service_is_ready, f'offer {name}')
        future = client.call_async(service_type.Request(**request))
        self._wait(future.done, f'answer {name}')
        return future.result()

    def stream(self, enough: Callable[[], bool]) -> None:
        def publish() -> None:
            self.count += 1
            for name in _SENSORS:
                self._sensors[name].publish(message := _sample(name, self.count))
            pose = PoseStamped(header=message.header)
            fill_message(pose.pose.orientation, _orientation(self.count / RATE - _LATE))
            self._poses.publish(pose)

        def caught_up() -> bool:
            latest = [self.corrected, *(self._matrices.get(name) for name in _SHOWN)]
            stamp = _sample(_SENSORS[0], self.count).header.stamp
            return all(message and message.header.stamp == stamp for message in latest)

        timer = self._node.create_timer(1 / RATE, publish)
        self._wait(lambda: self.count > max(_FAULTS) and enough(), 'check its inputs')
        self._node.destroy_timer(timer)
        self._wait(caught_up, 'publish matrices')

    def values(self, name: str) -> dict[str, str]:
        status = self._status(name)
        return {entry.key: entry.value for entry in status.values} if status else {}

    def print_matrices(self, *names: str) -> None:
        for name in names:
            print(f'   {name}/matrix')
            _print_matrix(self._matrices[name].matrix)

    def print_status(self, name: str) -> None:
        status, values = self._status(name), self.values(name)
        counts = ', '.join(
            f'{k} {values[k]}'
            for k in ('valid', 'repaired', 'invalid', 'imu_check')
            if k in values
        )
        print(f'   {Level(ord(status.level)).name:5} {name}: {counts}')
        _print_wrapped(status.message, 9)

    def _status(self, name: str) -> Any:
        return self._statuses.get(f'rot_convert: {self.namespace}/{name}')

    def _wait(self, condition: Callable[[], Any], duty: str) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if self._process.poll() is not None or time.monotonic() > deadline:
                self._log.seek(0)
                last = self._log.read().strip().rpartition('\n')[2]
                raise DemoError(f'the node did not {duty}; its log ends: {last or "(empty)"}')
            rclpy.spin_once(self._node, timeout_sec=0.05)


def _orientation(t: float) -> Any:
    return quaternion_from_euler([0.6 * math.sin(2.1 * t), 0.4 * math.sin(1.3 * t + 1.0), 0.9 * t])


def _sample(name: str, count: int) -> Any:
    t, step = count / RATE, 1e-4
    q = _orientation(t)
    turn = rotation_vector_from_quaternion(compose(invert(q), _orientation(t + step)))
    gyro, up = turn / step, rotate(invert(q), [0.0, 0.0, 9.81])
    if name == 'faulty_imu':
        q = q * _FAULTS.get(count % _CYCLE, 1.0)
    if name == 'wxyz_imu':
        q = np.roll(q, 1)
    message = Imu(
        orientation=Quaternion(**dict(zip('xyzw', q.tolist(), strict=True))),
        angular_velocity=fill_message(Vector3(), gyro),
        linear_acceleration=fill_message(Vector3(), up),
    )
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(count * 10**9 // RATE, 10**9)
    return message


def _print_matrix(matrix: Any) -> None:
    for row in np.reshape(matrix, (3, 3)):
        print('   ', *(f'{value:8.4f}' for value in row))


def _print_wrapped(text: str, indent: int = 3) -> None:
    print(textwrap.indent(textwrap.fill(text, 92 - indent), ' ' * indent))
