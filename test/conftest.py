import io
import json
import os
import resource
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from rot_convert.cli.main import main
from rot_convert.ros.interfaces import ensure_interfaces

sys.path.insert(0, str(Path(__file__).parent))  # for `support`
from support.examples import COMMAND

settings.register_profile('quick', max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile('quick')

# `make test` and CI require ROS, so there its absence is an import error and never a skip.
WITHOUT_ROS = find_spec('rclpy') is None and not os.environ.get('ROT_CONVERT_REQUIRE_ROS')
collect_ignore = ['ros'] if WITHOUT_ROS else []


def pytest_report_header():
    return 'ROS was not found, so test/ros is left out' if WITHOUT_ROS else []


@pytest.fixture(scope='session')
def data():
    if not os.environ.get('ROT_CONVERT_DATA'):
        pytest.skip('ROT_CONVERT_DATA does not name the folder of real recordings')
    return Path(os.environ['ROT_CONVERT_DATA']).resolve()


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Build the interfaces once, before the workers start."""
    if not WITHOUT_ROS and not hasattr(session.config, 'workerinput'):
        ensure_interfaces()


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def command(capsys, monkeypatch):
    def run(*arguments, stdin=b''):
        monkeypatch.setattr('sys.stdin', io.TextIOWrapper(io.BytesIO(stdin)))
        return Result(main([*map(str, arguments)]), *capsys.readouterr())

    return run


def pytest_collection_modifyitems(config, items):
    """Of a sweep, only the first case runs, unless ROT_CONVERT_SWEEPS is `all`."""
    if os.environ.get('ROT_CONVERT_SWEEPS') == 'all':
        return
    seen, left_out = set(), []
    for item in items:
        if mark := item.get_closest_marker('sweep'):
            if item.originalname in seen or mark.kwargs.get('whole_only'):
                left_out.append(item)
            seen.add(item.originalname)
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]


def pytest_runtest_setup(item):
    if WITHOUT_ROS and item.get_closest_marker('ros'):
        pytest.skip('ROS was not found')


@pytest.fixture
def capped():
    """Run the command in a process with 1.5 GB of address space and a minute of CPU."""

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (1500 << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    def run(*arguments):
        command = [*COMMAND, *map(str, arguments)]
        environment = os.environ | {'OPENBLAS_NUM_THREADS': '1'}
        done = subprocess.run(
            command, capture_output=True, text=True, preexec_fn=limit, env=environment
        )
        assert 'Traceback' not in done.stderr
        return Result(done.returncode, done.stdout, done.stderr)

    return run


@pytest.hookimpl(tryfirst=True)
def pytest_sessionfinish(session):
    """A run without tests fails, whatever colcon makes of pytest's own status for that."""
    if session.exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
