"""A real node in a process of its own, and a peer that talks to it over DDS on loopback."""

import itertools
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rot_convert.cli.demo import isolate
from rot_convert.ros.interfaces import ensure_interfaces

# Tests that run side by side get a domain each, and a child process keeps its parent's.
# The variable is named after the worker, since pytest's own process may have set one before.
_WORKER = os.environ.get('PYTEST_XDIST_WORKER', '')[2:]
_DOMAIN = 20 + (os.getppid() * 8 + int(_WORKER or 0)) % 40
isolate(int(os.environ.setdefault(f'ROT_CONVERT_DOMAIN{_WORKER}', str(_DOMAIN))))
ensure_interfaces()

import rclpy  # noqa: E402
from diagnostic_msgs.msg import DiagnosticArray  # noqa: E402
from geometry_msgs.msg import Quaternion, Vector3  # noqa: E402
from rcl_interfaces.srv import SetParameters  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from rclpy.parameter import Parameter  # noqa: E402
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy  # noqa: E402
from rclpy.signals import SignalHandlerOptions  # noqa: E402
from sensor_msgs.msg import Imu  # noqa: E402

OK, WARN, ERROR, STALE = range(4)
RELIABLE = QoSProfile(depth=20000)
BEST_EFFORT = QoSProfile(depth=20000, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_START = 'import sys, _rot_convert_start; sys.exit(_rot_convert_start.node())'
# As on a distribution whose private parts are not those that we know. The import is slow, so
# signals are handled before it.
_WITHOUT_WAIT_SETS = """
import _rot_convert_start
_rot_convert_start.exit_on_signal()
from rot_convert.ros import executor
executor._WaitSets = None
"""
NODE = {
    'own': [sys.executable, '-c', _START],
    'fallback': [sys.executable, '-c', _WITHOUT_WAIT_SETS + _START],
}
_NAMESPACES = (f'/test{os.getpid()}_{n}' for n in itertools.count())


def vector(values):
    return Vector3(**dict(zip('xyz', map(float, values), strict=True)))


def quaternion(values):
    return Quaternion(**dict(zip('xyzw', map(float, values), strict=True)))


def stamped(message, seconds, frame='imu_link'):
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(round(seconds * 1e9), 10**9)
    message.header.frame_id = frame
    return message


def imu(seconds, q=(0, 0, 0.6, 0.8), gyro=(0, 0, 0), acceleration=(0, 0, 9.81)):
    message = Imu(
        orientation=quaternion(q),
        angular_velocity=vector(gyro),
        linear_acceleration=vector(acceleration),
    )
    return stamped(message, seconds)


class Process(subprocess.Popen):
    """A process whose output can be read at any time."""

    def __init__(self, command, **options):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, 'log')
        with self._log.open('w') as log:
            super().__init__(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options)

    @property
    def log(self):
        lines = self._log.read_text(errors='replace').splitlines(keepends=True)
        # Cyclone DDS says of its own accord that loopback has no multicast.
        return ''.join(line for line in lines if 'is not multicast-capable' not in line)

    def end(self):
        self.send_signal(signal.SIGCONT)
        self.send_signal(signal.SIGINT)
        try:
            self.wait(10)
        except subprocess.TimeoutExpired:
            self.kill()
            self.wait()
        log = self.log
        self._folder.cleanup()
        return log


class Status:
    def __init__(self, status):
        self.level, self.message = ord(status.level), status.message
        self.values = {entry.key: entry.value for entry in status.values}

    def __getitem__(self, key):
        return int(self.values[key]) if self.values[key].isdigit() else self.values[key]

    def __repr__(self):
        return f'Status({self.level}, {self.message!r}, {self.values})'


class Peer:
    """The rest of the robot, in a namespace that no other test uses."""

    def __init__(self, executor='own'):
        self.namespace, self.command = next(_NAMESPACES), NODE[executor]
        self.processes, self.statuses, self._clients = [], {}, {}
        self._context = rclpy.Context()
        rclpy.init(context=self._context, args=[], signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node('peer', namespace=self.namespace, context=self._context)
        self.executor = SingleThreadedExecutor(context=self._context)
        self.executor.add_node(self.node)
        self.node.create_subscription(DiagnosticArray, '/diagnostics', self._hear, 100)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        logs = [process.end() for process in self.processes]
        self.executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context)
        assert not [log for log in logs if 'Traceback' in log]

    def _hear(self, message):
        for status in message.status:
            if status.hardware_id.startswith(f'{self.namespace}/'):
                self.statuses[status.name] = Status(status)

    def run(self, command, **options):
        self.processes.append(Process(command, **options))
        return self.processes[-1]

    def spawn(self, *ros_args, env=None, **parameters):
        command = [*self.command, '--ros-args', '-r', f'__ns:={self.namespace}', *ros_args]
        for name, value in parameters.items():
            command += ['-p', f'{name}:={value if isinstance(value, str) else json.dumps(value)}']
        return self.run(command, env=env)

    def start(self, *ros_args, defaults=False, **parameters):
        if not defaults:  # so that no test waits a second for each status
            parameters.setdefault('diagnostics_period', 0.1)
        process = self.spawn(*ros_args, **parameters)
        self.wait(lambda: 'ready' in process.log or process.poll() is not None)
        assert process.poll() is None, process.log
        return process

    def wait(self, condition, timeout=30):
        deadline = time.monotonic() + timeout
        while not (result := condition()):
            assert time.monotonic() < deadline, (self.statuses, [p.log for p in self.processes])
            self.executor.spin_once(0.02)
        return result

    def publisher(self, kind, topic, qos=RELIABLE):
        """Return a publisher once the node hears it."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.wait(publisher.get_subscription_count)
        self.next_status()  # by now the node has seen this side of the match too
        return publisher

    def listen(self, kind, topic, qos=RELIABLE):
        """Return a list that fills with the topic's messages."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        self.wait(lambda: self.node.count_publishers(self.node.resolve_topic_name(topic)))
        return messages

    def next_status(self):
        while self.statuses:  # skip those that are waiting in the queue
            self.statuses.clear()
            for _ in range(3):
                self.executor.spin_once(0.01)
        self.wait(lambda: self.statuses)

    def status(self, topic, condition=lambda status: True, node='rot_convert', timeout=30):
        """Return the first diagnostics of an input that meet the condition."""
        subject = topic if topic == 'services' else self.node.resolve_topic_name(topic)
        name = f'{node}: {subject}'
        self.wait(lambda: name in self.statuses and condition(self.statuses[name]), timeout)
        return self.statuses[name]

    def client(self, kind, service):
        if service not in self._clients:
            self._clients[service] = self.node.create_client(kind, f'rot_convert/{service}')
            self.wait(self._clients[service].service_is_ready)
        return self._clients[service]

    def call(self, kind, service, **fields):
        future = self.client(kind, service).call_async(kind.Request(**fields))
        self.wait(future.done)
        return future.result()

    def set(self, name, value):
        change = Parameter(name, value=value).to_parameter_msg()
        return self.call(SetParameters, 'set_parameters', parameters=[change]).results[0]
