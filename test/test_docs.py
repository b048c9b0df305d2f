"""The docs' examples, run as they are written."""

import doctest
import re
import shlex
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import rot_convert
from rot_convert.cli.main import main
from rot_convert.health.comparisons import turns
from rot_convert.so3.systems import SYSTEMS

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text() for path in [ROOT / 'README.md', *ROOT.glob('docs/*.md')]}
# A command that needs neither ROS nor a file, and what it prints.
EXAMPLES = [
    example
    for name, text in PAGES.items()
    if name != 'tutorial.md'
    for example in re.findall(
        r'^\$ rot_convert (?!check|watch|export|demo|frames|correct)(.*)\n((?:(?![$`]).*\n)*)',
        text,
        re.M,
    )
]


@pytest.mark.parametrize('page', [name for name, text in PAGES.items() if '>>>' in text])
def test_python_examples(page):
    test = doctest.DocTestParser().get_doctest(PAGES[page].replace('```', ''), {}, page, page, 0)
    with np.printoptions(precision=4, suppress=True):
        result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert result.attempted and not result.failed


@pytest.mark.parametrize(('command', 'output'), EXAMPLES, ids=[command for command, _ in EXAMPLES])
def test_terminal_examples(capsys, command, output):
    main(shlex.split(command))
    assert ''.join(capsys.readouterr()) == output


def test_every_export_is_documented():
    assert not [name for name in rot_convert.__all__ if f'`{name}' not in PAGES['python.md']]


def test_one_version():
    manifests = ROOT / 'package.xml', ROOT / 'interfaces' / 'package.xml'
    versions = {ElementTree.parse(manifest).findtext('version') for manifest in manifests}
    assert versions == {rot_convert.__version__}


def test_the_table_of_systems_is_the_products():
    rows = re.findall(r'^\| `(\w+)` \| (.*) \|$', PAGES['systems.md'], re.M)[: len(SYSTEMS)]
    assert [name for name, _ in rows] == [*SYSTEMS]
    for name, text in rows:
        system, angles = SYSTEMS[name], SYSTEMS[name].angles
        order = 'w x y z' if system.scalar_first else 'x y z w'
        unit = 'deg' if angles.degrees else 'rad'
        length_unit = {1.0: 'm', 100.0: 'cm', 1000.0: 'mm'}[system.per_metre]
        assert f'| `{system.axes}`' in text and f'| {length_unit} |' in text
        assert order in text or system.form != 'quaternion'
        assert f'{", ".join(angles.labels)}: {angles.sequence}, {unit}' in text or name in (
            'isaac',
            'ur',
        )


def test_package_xml_names_every_library_that_the_source_imports():
    manifest = ElementTree.parse(ROOT / 'package.xml')
    declared = {
        e.text.removeprefix('python3-')
        for e in manifest.iter()
        if e.tag in ('depend', 'exec_depend')
    }
    imported = {
        name
        for file in ROOT.glob('rot_convert/**/*.py')
        for name in re.findall(
            r'^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?$)',
            file.read_text(),
            re.M,
        )
        for name in filter(None, name)
    }
    extras = {'rosbags', 'mcap', 'lz4', 'backports', 'compression', 'matplotlib'}
    assert imported - {*sys.stdlib_module_names, *extras, 'rot_convert_msgs'} <= declared


def test_the_page_on_findings_lists_every_kind():
    source = ''.join(file.read_text() for file in ROOT.glob('rot_convert/**/*.py'))
    named = r"(?:Finding|Problem|refusal|verdict\.report|_failed|_finding|failed)\(\s*'(\w+)'"
    kinds = {*re.findall(named, source), *re.findall(r"return '(\w+)', \(?\s*f?'the ", source)}
    kinds |= {*turns.CHECKS, 'inverse', 'wxyz', 'yzwx', 'ned', 'axes', 'gyro_degrees', 'accel_g'}
    listed = re.findall(
        r'`(\w+)`', ''.join(re.findall(r'^\| (`.*?) \|', PAGES['findings.md'], re.M))
    )
    assert len(kinds) > 40 and kinds - {'ok'} <= {*listed}


def test_the_manual_stays_short():
    prose = ''.join(text for name, text in PAGES.items() if name != 'reference.md')
    assert len(re.findall(r'\S*\w\S*', prose)) <= 13_000


def test_the_tutorial_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    pytest.importorskip('rosbags'), pytest.importorskip('matplotlib')
    monkeypatch.chdir(tmp_path)
    steps = re.findall(
        r'^\$ (.*)\n((?:(?![$`]).*\n)*)',
        PAGES['tutorial.md'] + PAGES['README.md'].partition('## The node')[0],
        re.M,
    )
    for line, shown in steps:
        *words, last = shlex.split(line)
        if words[0] == 'echo':
            Path(last).write_text(words[1] + '\n')
        elif not (last == 'demo_bag' and 'demo' in words and Path(last).exists()):
            main([*words[1:], last])
            printed = ''.join(capsys.readouterr())
            checker, flags = (
                doctest.OutputChecker(),
                doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE,
            )
            assert checker.check_output(shown, printed, flags), (line, printed)
    assert len(steps) >= 8
