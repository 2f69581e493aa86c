import re

import numpy as np
import pandas as pd
import pytest

from regiotool.errors import InputError
from regiotool.formats.files.archives import Source
from regiotool.formats.records.daily import read_record, read_records
from regiotool.formats.records.monthly import read_monthly

XML = "ana-replies/legacy_HidroSerieHistorica_15400000_2024-01_level1.xml"


def reply(text):
    return [Source("the reply", "reply", text.encode(), named=True)]


def test_both_of_anas_services_give_the_month_that_they_state(real):
    legacy = read_record(real / XML).record
    rest = read_record(sorted((real / "ana-replies").glob("*.json"))).record
    assert (legacy.code, str(legacy.start), len(rest.values)) == ("15400000", "2024-01-01", 60)
    assert legacy.values.mean() == pytest.approx(14903.9, abs=0.05)
    assert legacy.values == pytest.approx(rest.values[:31], abs=0.06)
    assert rest.values[31:].mean() == pytest.approx(21834.293, abs=0.01)


def test_a_day_may_be_an_empty_or_an_absent_element(real):
    text = re.sub(r"<Vazao(05|31|31Status)>.*", "", (real / XML).read_text())
    text = re.sub(r"<Vazao07>.*", "<Vazao07 />", text)
    values = read_records(reply(text)).records["15400000"].values
    assert (len(values), np.flatnonzero(np.isnan(values)).tolist()) == (30, [4, 6])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "1">]><a><r><v>&b;</v></r></a>', "type"),
        ("<a><ErrorTable><Error>Sem dados</Error></ErrorTable></a>", "no values: Sem dados"),
        ("<?xml version='1.0'?><a><b>", "not valid XML"),
        ("<!DOCTYPE html><html></html>", "web page"),
        ('{"status": "OK", "items": null}', "no list of dated values"),
    ],
)
def test_a_reply_without_values_says_why(text, cause):
    with pytest.raises(InputError, match=cause):
        read_records(reply(text))


@pytest.mark.parametrize("step", ["D", "MS"])
@pytest.mark.parametrize("form", ["csv", "frame", "indexed"])
def test_a_series_keeps_its_bounds_and_sources(tmp_path, step, form):
    flows = np.array([4.0, np.nan, 6.5, 8.0])
    frame = pd.DataFrame({"date": pd.date_range("2001-01-01", periods=4, freq=step)})
    frame = frame.assign(flow_m3s=flows, flow_m3s_low=flows / 2, flow_m3s_high=flows * 2)
    frame["source"] = ["65094500", "", "measured", "65094500"]
    frame.to_csv(tmp_path / "site.csv", index=False)
    given = {"csv": tmp_path / "site.csv", "frame": frame, "indexed": frame.set_index("date")}[form]
    record = (read_record if step == "D" else read_monthly)(given).record
    np.testing.assert_equal([record.values, record.low, record.high], [flows, flows / 2, flows * 2])
    assert record.source.tolist() == frame["source"].tolist()
