import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from regiotool.cli.app import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real():
    """The folder of other people's data files, which are read in place."""
    default = Path(__file__).resolve().parents[2] / "shared" / "real"
    folder = Path(os.environ.get("REGIOTOOL_REAL_DATA", default))
    if not folder.is_dir():
        reason = f"the reference data are not at {folder}; set REGIOTOOL_REAL_DATA"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    return folder


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    """Run the command line in this process: run("site", "--lat", -26.8, ...)."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


def pytest_make_parametrize_id(val, argname):
    """Keep files' bytes out of test names: a zip holds the time, and workers must agree."""
    return argname if isinstance(val, bytes) else None
