"""The report's page, in a real browser."""

import json
import os
import re
import shlex
import shutil
import subprocess
from html import unescape
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip('rosbags')
pytest.importorskip('matplotlib')

from support.bags import Bag
from support.checking import block

from rot_convert import check_recording
from rot_convert.health.checker import Checker
from rot_convert.health.names import Selection
from rot_convert.health.settings import Settings

BROWSER = shutil.which('chromium') or shutil.which('google-chrome')
# The page goes into a frame as narrow as a phone, and this says what the browser made of it.
PROBE = """<iframe style="width: 360px"></iframe><script>
const frame = document.querySelector('iframe');
frame.onload = () => {
  const page = frame.contentDocument;
  page.querySelector('button')?.click();
  document.body.textContent = 'RESULT' + JSON.stringify({
    title: page.querySelector('h1').textContent,
    drawn: [...page.images].map(image => image.naturalWidth > 0 && image.alt != ''),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    selected: String(page.getSelection()),
    scripts: page.scripts.length,
    text: page.body.innerText,
  }) + 'END';
};
frame.srcdoc = %s;
</script>"""


def seen(page):
    if not BROWSER and not os.environ.get('ROT_CONVERT_REQUIRE_BROWSER'):
        pytest.skip('chromium is not on the PATH')
    probe = page.with_name('probe.html')
    probe.write_text(PROBE % json.dumps(page.read_text()).replace('<', '\\u003c'))
    flags = [
        '--headless',
        '--disable-gpu',
        '--disable-quic',
        '--no-first-run',
        '--disable-background-networking',
        '--disable-component-update',
        '--disable-sync',
        '--dump-dom',
    ] + (['--no-sandbox'] if os.geteuid() == 0 else [])
    command = [BROWSER, *flags, f'--user-data-dir={page.parent}/profile', probe.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    return json.loads(unescape(re.search(r'RESULT(\{.*\})END', dom, re.S)[1]))


def test_each_finding_has_its_plot_and_its_fix(command, tmp_path):
    command('demo', '--bag', tmp_path / 'demo')
    assert command('check', tmp_path / 'demo', '--report', tmp_path / 'a.html').status == 1
    assert not re.search(r'(src|href)="(?!data:|#)', (tmp_path / 'a.html').read_text())
    page = seen(tmp_path / 'a.html')
    assert (page['title'], page['drawn'], page['overflow']) == (
        '3 findings to look into',
        [True] * 4,
        0,
    )
    assert page['selected'].startswith('ros2 run tf2_ros static_transform_publisher')


def test_two_streams_that_disagree_are_one_finding(command, data, tmp_path):
    result = command('check', data / 'jackal.bag', '--report', tmp_path / 'a.html')
    assert result.out.count(': turn_scale') == 1
    assert 'WARN /imu/data or /jackal_velocity_controller/odom, first at' in result.out
    page = seen(tmp_path / 'a.html')
    assert (page['title'], page['drawn']) == ('1 finding to look into', [True])


def test_the_command_on_the_page_corrects_its_finding(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command('demo', '--bag', 'my demo')
    command('check', 'my demo', '--report', 'a.html')
    pasted = re.findall(
        r'<pre>rot_convert (correct .*? --topic .*?)</pre>', Path('a.html').read_text()
    )
    assert command(*shlex.split(unescape(pasted[-1]))).status == 0
    kinds = [
        {finding.kind for finding in check_recording(bag).topics['/odom'].findings}
        for bag in ('my demo', 'corrected')
    ]
    assert kinds[0] and not kinds[1]


def test_names_stay_text(command, tmp_path):
    name = '</pre><script>document.title=1</script><img src=x>"'
    with Bag(tmp_path) as bag:
        bag.transforms('/tf_static', 1, {name: (0, 0, 0, 1), f'{name}2': (0, 0, 0, 0)})
    command('check', bag.path, '--report', tmp_path / 'a.html')
    page = seen(tmp_path / 'a.html')
    assert page['scripts'] == 1 and all(page['drawn']) and name in page['text']


def test_an_hour_is_thinned_without_losing_a_spike():
    times = 1 + np.arange(360_000) / 100
    q = np.tile([0, 0, 0, 1.0], (len(times), 1))
    q[123_456] = [0, 0, np.sin(1), np.cos(1)]
    checker = Checker(Settings(), Selection(), with_history=True)
    checker.add([block('/a', times, times, q)])
    history = checker.report().topics['/a'].history
    assert len(history.time) <= 601 and history.high['yaw'].max() == pytest.approx(np.degrees(2))
