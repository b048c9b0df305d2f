import re
import subprocess
import sys

from support.examples import COMMAND


def test_demo():
    result = subprocess.run([*COMMAND, 'demo'], capture_output=True, text=True, timeout=200)
    assert result.returncode == 0, result.stderr
    for words in (
        'reflection',
        'ERROR faulty_imu',
        'WARN  wxyz_imu',
        'OK    wxyz_imu',
        'WARN  late_pose',
    ):
        assert words in result.stdout
    fixed, true = result.stdout.split('wxyz_imu/matrix')[-1].split('The true orientation')
    sent, corrected = (
        [*map(float, re.findall(r'-?\d\.\d+', line))]
        for line in true.splitlines()
        if ' w ' in line
    )
    assert corrected == [*sent[1:], sent[0]]
    assert fixed.split() == true.split()[:9]


def test_demo_ends_when_its_last_sample_is_invalid():
    script = (
        'from rot_convert.ros import demo; from rot_convert.cli.main import main;'
        'demo._FAULTS = dict.fromkeys(range(demo._CYCLE), 0.0); main(["demo"])'
    )
    result = subprocess.run(
        [sys.executable, '-c', script], capture_output=True, text=True, timeout=200
    )
    assert 'The node has stopped' in result.stdout, result.stderr
