"""Long trials against the real node. Arguments choose among them; each stops by itself."""

import os
import random
import signal
import sys
import time
from pathlib import Path
from typing import Any

from load import Load, Peer, megabytes, publish_tf
from report import print_machine, print_table

# isort: split
from rot_convert_msgs.srv import FromEuler
from sensor_msgs.msg import Imu
from support.harness import BEST_EFFORT, LATCHED, OK, STALE

from rot_convert.ros.node.parameters import OUTPUTS

Outcome = tuple[bool, str]
NICENESS = 10  # which makes a flood over ten times too much


def flood(peer: Peer, seconds: float) -> Any:
    """Start a publisher that sends as fast as it can."""
    script = str(Path(__file__).with_name('flood.py'))
    process = peer.run([sys.executable, script, f'{peer.namespace}/imu', str(seconds)])
    peer.wait(lambda: 'flooding' in process.log)
    return process


def steady(inputs: int, rate: int) -> Outcome:
    topics, memory = [f'imu{n}' for n in range(inputs)], []
    with Peer() as peer:
        node = peer.start(inputs=topics)
        with Load(peer, topics, rate) as load:
            load.run(rate, 300, lambda: memory.append(megabytes(node)))
        early, peak = memory[30], max(memory)
        passed = not load.lost and not load.reordered and memory[-1] - early < 2 and peak < 100
        values = f'{load.heard} converted, {load.lost} lost, {load.reordered} reordered'
        return passed, f'{values}; {early:.1f} MB at 30 s, {memory[-1]:.1f} MB at the end'


def mixed_qos(executor: str) -> Outcome:
    """A steady stream with bursts, while publishers of two other kinds keep every lane open."""
    with Peer(executor) as peer:
        node = peer.start(inputs=['imu'])
        for qos in BEST_EFFORT, LATCHED:
            peer.node.create_publisher(Imu, 'imu', qos)
        with Load(peer) as load:
            for _ in range(6):
                load.run(500, 8)
                for _ in range(4500):
                    load.send()
                load.run(1, 1, grace=30)
        values = f'{load.heard} converted, {load.lost} lost, {load.reordered} reordered or twice'
        return not load.lost and not load.reordered, f'{values}; {megabytes(node):.0f} MB'


def transforms() -> Outcome:
    with Peer() as peer:
        (node, publisher), memory = publish_tf(peer, 120), []
        peer.status('tf', lambda status: status.level == OK)
        while publisher.poll() is None:
            peer.next_status()
            memory.append(megabytes(node))
        checked = peer.status('tf', lambda status: status.level == STALE)
        passed = (
            checked['valid'] == 600_000 and not checked['jumps'] and memory[-1] - memory[20] < 2
        )
        return (
            passed,
            f'{checked["valid"]} of 600000 checked; {memory[20]:.1f} MB at 20 s, '
            f'{memory[-1]:.1f} MB at the end',
        )


def overload(executor: str) -> Outcome:
    """Flood a node that publishes every output, and whose main thread has part of a core."""
    with Peer(executor) as peer:
        node = peer.start(inputs=['imu'], outputs=list(OUTPUTS), defaults=True)
        client = peer.client(FromEuler, 'from_euler')
        publisher, memory, waits = flood(peer, 60), [], [0.0]
        # Only the main thread yields to the publisher. DDS's threads receive at full speed.
        core = {min(os.sched_getaffinity(0))}
        for process in node, publisher:
            os.sched_setaffinity(process.pid, core)
        os.setpriority(os.PRIO_PROCESS, node.pid, NICENESS)
        answer, asked = client.call_async(FromEuler.Request()), time.monotonic()
        heard, last, gap = None, asked, 0.0
        while publisher.poll() is None:
            time.sleep(0.05)
            peer.executor.spin_once(0.05)
            now = time.monotonic()
            if answer.done():
                waits.append(now - asked)
                answer, asked = client.call_async(FromEuler.Request()), now
            if (status := peer.statuses.get(f'rot_convert: {peer.namespace}/imu')) is not heard:
                heard, last = status, now
            gap = max(gap, now - last)
            memory.append(megabytes(node))
        waits.append(time.monotonic() - asked)
        os.sched_setaffinity(node.pid, os.sched_getaffinity(0))
        ratio = int(publisher.log.split()[-1]) / peer.status('imu')['received']
        peer.status('imu', lambda status: status.level == STALE)
        with Load(peer) as load:
            load.run(1000, 8)
        return ratio >= 10 and max(memory) < 100 and max(
            *waits, gap
        ) < 3 and not load.lost and 'faster than' in node.log, (
            f'{ratio:.0f} times what it converted; at most {max(memory):.0f} MB, '
            f'{max(waits):.1f} s for a service and {gap:.1f} s between diagnostics; '
            f'afterwards {load.lost} of {load.rounds} lost'
        )


def invalid_flood() -> Outcome:
    with Peer() as peer:
        node = peer.start(inputs=['imu'])
        with Load(peer, norm=0.0) as load:
            load.run(3000, 20)
        status = peer.status('imu', lambda status: status['invalid'] == load.rounds)
        lines = len(node.log.splitlines())
        return lines < 6 and not load.heard, f'{status["invalid"]} refused, {lines} lines of log'


def lost_peers() -> Outcome:
    """A publisher that listens too is frozen, then killed, while another stream flows."""
    with Peer() as peer:
        node = peer.start(inputs=['imu', 'other'])
        stranger = flood(peer, 60)
        stranger.send_signal(signal.SIGSTOP)
        peer.status('imu', lambda status: status.level == STALE)
        with Load(peer, ['imu', 'other']) as load:
            load.run(1000, 25)
            stranger.kill()
            load.run(1000, 10)
        answered = peer.call(FromEuler, 'from_euler').success
        return (
            answered and not load.lost,
            f'{load.lost} of {2 * load.rounds} lost, {megabytes(node):.0f} MB',
        )


def signals() -> Outcome:
    chance, slowest, unclean = random.Random(0), 0.0, 0
    for attempt in range(60):
        with Peer(chance.choice(['own', 'fallback'])) as peer:
            publisher = None
            node = peer.spawn(inputs=['imu'])
            if attempt % 6 == 0:
                publisher = flood(peer, 10)
            time.sleep(chance.uniform(0.1, 1.2))
            start = time.monotonic()
            node.send_signal(chance.choice([signal.SIGINT, signal.SIGTERM]))
            unclean += node.wait(20) != 0 or 'Traceback' in node.log
            slowest = max(slowest, time.monotonic() - start)
            if publisher:
                publisher.kill()
    return (
        slowest < 2 and not unclean,
        f'60 signals, {unclean} unclean ends, slowest {slowest:.2f} s',
    )


TRIALS = {
    'one-input': lambda: steady(1, 1000),
    'ten-inputs': lambda: steady(10, 100),
    'mixed-qos': lambda: mixed_qos('own'),
    'mixed-qos-fallback': lambda: mixed_qos('fallback'),
    'tf': transforms,
    'overload': lambda: overload('own'),
    'overload-fallback': lambda: overload('fallback'),
    'invalid-flood': invalid_flood,
    'lost-peers': lost_peers,
    'signals': signals,
}

if __name__ == '__main__':
    names, results = sys.argv[1:] or list(TRIALS), []
    if set(names) - set(TRIALS):
        sys.exit(f'choose among {", ".join(TRIALS)}')

    def row(name: str) -> list[str]:
        passed, values = TRIALS[name]()
        results.append(passed)
        return [name, 'passed' if passed else 'FAILED', values]

    print_machine('rclpy')
    print_table(['trial', 'result', 'values'], map(row, names))
    sys.exit(not all(results))
