"""Point every outside address at this machine, before any test or example is even collected.

It is at the root so that it covers the examples in docstrings too, and it sets the environment so
that the processes which tests start inherit it.
"""

import os

_CLOSED_PORT = "http://127.0.0.1:9"
os.environ.update(
    REGIOTOOL_ANA_URL=f"{_CLOSED_PORT}/ServiceANA.asmx",
    REGIOTOOL_ANA_API_URL=f"{_CLOSED_PORT}/api",
    REGIOTOOL_DEM_URL=f"{_CLOSED_PORT}/dem",
    REGIOTOOL_RAIN_URL=f"{_CLOSED_PORT}/rain.tif",
)
for _name in ("REGIOTOOL_ANA_USER", "REGIOTOOL_ANA_PASSWORD"):
    os.environ.pop(_name, None)
