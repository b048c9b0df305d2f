"""What the node costs, beside the node that a user would write."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from load import Load, Peer, cpu_seconds, megabytes, publish_tf
from report import print_machine, print_table

# isort: split
from rot_convert_msgs.srv import FromEuler

NODES = {
    'rot_convert': 'own',
    'rot_convert, corrected': 'own',
    'rot_convert, Imu and Odometry': 'own',
    'rot_convert, fallback': 'fallback',
    'plain node': '',
}
EVERYTHING = 'inverse+ned_frd_to_enu_flu+gyro_degrees+accel_g'  # so that every field moves
ROUNDS, SECONDS = 3, 5


@contextmanager
def running(name: str) -> Iterator[tuple[Any, Load]]:
    with Peer(NODES[name] or 'own') as peer:
        output = 'corrected' if 'corrected' in name else 'matrix'
        topics = ['imu', 'odom'] if 'Odometry' in name else ['imu']
        if NODES[name]:
            correction = EVERYTHING if output == 'corrected' else 'none'
            process = peer.start(
                inputs=topics, outputs=[output], correction=correction, defaults=True
            )
        else:
            script = str(Path(__file__).with_name('plain_node.py'))
            process = peer.run(
                [sys.executable, script, '--ros-args', '-r', f'__ns:={peer.namespace}']
            )
        with Load(peer, topics, 1000 // len(topics), output=output) as load:
            load.run(1000 / len(topics), 1)
            yield process, load


def cost(name: str) -> float:
    with running(name) as (process, load):
        before, heard = cpu_seconds(process), load.heard
        load.run(1e9 / load.step, SECONDS)
        assert not load.lost
        return (cpu_seconds(process) - before) / (load.heard - heard) * 1e6


def tf_cost() -> list[str]:
    with Peer() as peer:
        node, publisher = publish_tf(peer, 10)
        before = cpu_seconds(node)
        publisher.wait(60)
        seconds = cpu_seconds(node) - before
        checked = peer.status('tf', lambda status: status['received'] == 50_000)['received']
        return [f'{seconds / checked * 1e6:.0f}', f'{seconds / 10:.0%}']


def latency(round_trip: Callable[[], None]) -> str:
    times = []
    for _ in range(2000):
        time.sleep(0.001)
        start = time.perf_counter()
        round_trip()
        times.append(time.perf_counter() - start)
    return ' / '.join(f'{value * 1e3:.2f}' for value in np.percentile(times, [50, 99]))


def highest_rate(load: Load) -> float:
    """Return the last rate, in steps of a quarter, at which all is back 0.25 s after the end."""
    best, rate = 0.0, 1000.0
    while rate < 100_000 and load.run(rate, SECONDS, grace=0.25) > 0.98 * rate and not load.lost:
        best, rate = rate, rate * 1.25
    return best


def behaviour(name: str) -> list[str]:
    with running(name) as (process, load):

        def message() -> None:
            load.send()
            deadline = time.perf_counter() + 10
            while load.lost and time.perf_counter() < deadline:
                os.sched_yield()
                load.collect()

        topic = latency(message)
        service = NODES[name] and latency(lambda: load.peer.call(FromEuler, 'from_euler'))
        before = cpu_seconds(process)
        time.sleep(20)
        idle, memory = (cpu_seconds(process) - before) / 20, megabytes(process)
        return [topic, service, f'{highest_rate(load):.0f}', f'{idle:.1%}', f'{memory:.0f}']


if __name__ == '__main__':
    print_machine('rclpy')
    costs = np.median([[cost(name) for name in NODES] for _ in range(ROUNDS)], axis=0)
    headings = [
        'node',
        'CPU us per message',
        'ratio',
        'topic ms',
        'service ms',
        'highest Hz',
        'idle',
        'MB',
    ]
    rows = zip(NODES, costs, strict=True)
    print_table(
        headings, ([n, f'{c:.0f}', f'{c / costs[-1]:.2f}', *behaviour(n)] for n, c in rows)
    )
    print_table(['/tf of 50 at 100 Hz, CPU us per transform', 'share of a core'], [tf_cost()])
