import gc
import io
import json
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from quantale.cli.main import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def files(self):
        report = json.loads(self.out)
        assert report["version"] == 1
        return report["files"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in an empty folder, after writing `name.qtl` for each key."""

    def run_command(*arguments, stdin=b"", **files):
        for name, content in files.items():
            data = content if isinstance(content, bytes) else content.encode()
            Path(f"{name}.qtl").write_bytes(data)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        try:
            status = main(list(arguments))
        except SystemExit as exit_request:
            status = exit_request.code
        return Run(status, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    thresholds = gc.get_threshold()
    yield run_command
    gc.set_threshold(*thresholds)
