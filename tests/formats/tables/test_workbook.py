import datetime

import numpy as np
import openpyxl

from regiotool.formats.tables.workbook import write_workbook


def test_text_stays_text_and_the_rest_is_typed(tmp_path):
    texts = ["=1+1", "00123", "https://example.org", "{=A1}", "São João"]
    columns = {
        "=name": texts,
        "flow_m3s": np.array([1.5, np.nan, np.inf, 0, 2]),
        "date": np.array(["2001-02", "NaT", "1890-01", "2001-03", "2001-04"], dtype="M8[M]"),
        "mixed": [None, True, np.int64(3), "x", np.float32(0.5)],
    }
    write_workbook(tmp_path / "a.xlsx", {"sites": columns}, overwrite=False)
    names, flows, dates, mixed = openpyxl.load_workbook(tmp_path / "a.xlsx")["sites"].columns
    assert [(c.value, c.data_type, c.hyperlink) for c in names] == [
        (text, "s", None) for text in ("=name", *texts)
    ]
    assert [cell.value for cell in flows[1:]] == [1.5, None, None, 0, 2]
    assert [cell.value for cell in dates[1:4]] == [
        datetime.datetime(2001, 2, 1),
        None,
        "1890-01-01",
    ]
    assert [cell.value for cell in mixed[1:]] == [None, True, 3, "x", 0.5]
