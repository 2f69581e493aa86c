"""Point every outside address at this machine, before any test or example is even collected.

It is at the root so that it covers the examples in docstrings too, and it sets the environment so
that the processes which tests start inherit it.
"""

import os
from pathlib import Path

_CLOSED_PORT = "http://127.0.0.1:9"
os.environ.update(
    REGIOTOOL_ANA_URL=f"{_CLOSED_PORT}/ServiceANA.asmx",
    REGIOTOOL_ANA_API_URL=f"{_CLOSED_PORT}/api",
    REGIOTOOL_DEM_URL=f"{_CLOSED_PORT}/dem",
    REGIOTOOL_RAIN_URL=f"{_CLOSED_PORT}/rain.tif",
)
os.environ["REGIOTOOL_PROCESSES"] = "1"  # the tests themselves keep the cores busy
for _name in ("REGIOTOOL_ANA_USER", "REGIOTOOL_ANA_PASSWORD", "REGIOTOOL_TIMEOUT"):
    os.environ.pop(_name, None)

_FIXTURES = Path(__file__).parent / "tests" / "fixtures"
pytest_plugins = [f"fixtures.{path.stem}" for path in _FIXTURES.glob("*.py")]
