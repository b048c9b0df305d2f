import io
import json
from typing import NamedTuple

import pytest

from rot_convert.cli.main import main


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
