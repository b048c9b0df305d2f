"""The docs' examples, run as they are written."""

import doctest
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import rot_convert
from rot_convert.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text() for path in [ROOT / 'README.md', *ROOT.glob('docs/*.md')]}
# A command that needs neither ROS nor a file, and what it prints.
EXAMPLES = [
    example
    for text in PAGES.values()
    for example in re.findall(r'^\$ rot_convert (?!check)(.*)\n((?:(?![$`]).*\n)*)', text, re.M)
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
