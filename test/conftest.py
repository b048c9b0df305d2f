import os
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import settings

sys.path.insert(0, str(Path(__file__).parent))  # for `support`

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
