import subprocess
import sys


def test_demo():
    command = [sys.executable, '-c', 'import sys, _rot_convert_start as s; sys.exit(s.command())']
    result = subprocess.run([*command, 'demo'], capture_output=True, text=True, timeout=200)
    assert result.returncode == 0, result.stderr
    for words in 'reflection', 'ERROR faulty_imu', 'WARN  wxyz_imu', 'OK    wxyz_imu':
        assert words in result.stdout
    mended, true = result.stdout.split('wxyz_imu/matrix')[-1].split('The true orientation')
    assert mended.split() == true.split()[:9]
