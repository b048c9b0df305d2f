"""`check` and `correct` on a robot's bag, beside rosbags. Arguments name the containers."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from commands import COMMAND, PEAK
from report import print_machine, print_table
from support.bags import Bag
from support.robots import START, Robot

LAP, IMAGE_BYTES = 60, 640 * 480 * 3  # seconds of one drive, which is repeated
DECODE = """import sys
from pathlib import Path
from rosbags.highlevel import AnyReader
with AnyReader([Path(sys.argv[1])]) as reader:
    wanted = [c for c in reader.connections if c.topic != '/image']
    for connection, _, data in reader.messages(wanted):
        reader.deserialize(data, connection.msgtype)"""
COPY = """import sys
from pathlib import Path
from rot_convert.recordings.bags.copying import BagCopy
from rot_convert.recordings.bags.files import BagFiles
source, output = map(Path, sys.argv[1:])
BagCopy(BagFiles(source), lambda _: None).write(source, output, lambda _: None)"""


def write(folder: Path, container: str, laps: int, images: int = 0) -> Path:
    """Write an Imu at 200 Hz, and an Odometry and three transforms at 50 Hz."""
    robot = Robot(1, seconds=LAP)
    base, sensor = robot.base, robot.base.carrying(robot.mount, robot.offset)
    gravity = np.array([0, 0, 9.81])
    force = sensor.rotation.inv().apply(np.gradient(sensor.velocity, 0.005, axis=0) + gravity)
    q, pose, linear = (
        sensor.rotation.as_quat(),
        base.rotation.as_quat(),
        base.rotation.inv().apply(base.velocity),
    )
    image = np.random.default_rng(0).bytes(IMAGE_BYTES)
    with Bag(folder, container) as bag:
        bag.transforms('/tf_static', START, {'imu': robot.mount.as_quat()}, 'base_link')
        for count in range(laps * len(q)):
            n, now = count % len(q), START + count / 200
            bag.imu(now, q[n], np.degrees(sensor.rate[n]) if images else sensor.rate[n], force[n])
            if count % 4 == 0:
                bag.odometry(now, base.position[n], pose[n], linear[n], base.rate[n])
                bag.transforms('/tf', now, {'base_link': pose[n], 'a': pose[n], 'b': q[n]})
            if images and count % (200 // images) == 0:
                bag.write_bytes('/image', now, 'sensor_msgs/msg/Image', image)
    return bag.path


def best(*command: object, output: Path | None = None) -> tuple[float, float]:
    """Return the least seconds of three runs, and the peak megabytes."""
    runs = []
    for _ in range(3):
        start = time.perf_counter()
        peak = subprocess.check_output([sys.executable, '-c', PEAK, *map(str, command)])
        runs.append((time.perf_counter() - start, float(peak)))
        if output:
            shutil.rmtree(output) if output.is_dir() else output.unlink()
    return min(runs)


def rows(container: str) -> Iterator[list[str]]:
    for name, laps, images in (
        ('2 minutes', 2, 0),
        ('20 minutes', 20, 0),
        ('2 GB of images', 2, 18),
    ):
        with tempfile.TemporaryDirectory() as folder:
            path = write(Path(folder), container, laps, images)
            (ours, memory), (theirs, _) = (
                best(COMMAND, 'check', path),
                best(sys.executable, '-c', DECODE, path),
            )
            row = [
                container,
                name,
                f'{ours:.2f} s, {memory:.0f} MB',
                f'{theirs:.2f} s',
                f'{ours / theirs:.2f}',
                '',
            ]
            if images:
                output = path.with_name(f'copy{path.suffix}')
                correct = best(COMMAND, 'correct', path, '-o', output, output=output)
                copy = best(sys.executable, '-c', COPY, path, output, output=output)
                row[-1] = f'{correct[0] / copy[0]:.2f} ({correct[0]:.1f} s, {correct[1]:.0f} MB)'
            yield row


if __name__ == '__main__':
    print_machine('rosbags')
    headings = ['storage', 'bag', 'check', 'rosbags decodes', 'ratio', 'correct over a copy']
    print_table(
        headings,
        (row for each in sys.argv[1:] or ['ros1', 'sqlite3', 'mcap'] for row in rows(each)),
    )
