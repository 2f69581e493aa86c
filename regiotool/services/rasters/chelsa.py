"""CHELSA's mean annual rain, a window of one global file."""

from dataclasses import replace

import numpy as np
from rasterio.windows import Window, intersect

from regiotool.base.progress import Progress
from regiotool.errors import InputError
from regiotool.messages import Message
from regiotool.services.client import Client
from regiotool.services.rasters.remote_file import RemoteFile
from regiotool.services.rasters.window import Box, RasterWindow, covering, moved, read_cells
from regiotool.services.service import Service

CHELSA = Service(
    "CHELSA 2.1 annual rain, 1981-2010",
    "REGIOTOOL_RAIN_URL",
    "https://os.unil.cloud.switch.ch/chelsa02/chelsa/global/bioclim/bio12/1981-2010/"
    "CHELSA_bio12_1981-2010_V.2.1.tif",
    interval_s=0.05,
    credit="CHELSA 2.1 (Karger et al. 2017, Scientific Data 4, 170122), CC0",
)
CELLS_A_DEGREE = 120

# Files in tenths of a millimetre that do not say so give ten times too much. The wettest gauges
# on Earth have about 12,000 mm, and few regions have half of that.
_IMPOSSIBLE_MEDIAN_MM, _DOUBTFUL_MEDIAN_MM = 10_000, 4000
_ROWS_A_STEP = 128


def read_annual_rain(box: Box, refresh: bool, progress: Progress) -> RasterWindow:
    """Rain in mm a year, by the file's own scale. Values that cannot be that are refused."""
    with Client(CHELSA, refresh) as client:
        file = RemoteFile(client, client.url)
        file.find()
        with file.raster() as source:
            asked, whole = covering(source.transform, box), Window(0, 0, *source.shape[::-1])
            if not intersect(asked, whole):
                raise InputError.of("services.no_rain")
            window, bands = asked.intersection(whole), []
            for top in range(0, window.height, _ROWS_A_STEP):
                rows = min(_ROWS_A_STEP, window.height - top)
                band = Window(window.col_off, window.row_off + top, window.width, rows)
                bands.append(read_cells(source, band))
                progress("Fetching rain", top + rows, window.height)
            rain_mm, transform = np.vstack(bands), moved(source.transform, window)
        rain_mm[rain_mm == 65535] = np.nan  # the mark of no data, if the file does not declare it
        if np.isnan(rain_mm).all():
            raise InputError.of("services.no_rain")
        median_mm = float(np.nanmedian(rain_mm))
        if not 0 <= median_mm <= _IMPOSSIBLE_MEDIAN_MM:
            file.forget()
            raise client.error(Message("services.not_rain", median_mm=median_mm))
    found = RasterWindow(rain_mm, transform, "mm", client.provenance, client.warnings)
    if median_mm > _DOUBTFUL_MEDIAN_MM:
        found = replace(found, warnings=(*found.warnings, Message("services.wet", mm=median_mm)))
    if window != asked:
        found = replace(found, warnings=(*found.warnings, Message("services.rain_cut")))
    return found
