"""How a report rounds its figures, and words its warnings."""

import re
import string

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from regiotool.base.estimate import Estimate
from regiotool.messages import Message, wording
from regiotool.report.language import Language
from regiotool.report.pages.remarks import remark, remarks, rewordings
from regiotool.report.rounding import rounded

EN, PT = Language("en"), Language("pt")


@pytest.mark.parametrize(
    ("estimate", "value", "interval"),
    [
        (Estimate(11.37, 8.947, 14.44), "11", "9 a 14"),
        (Estimate(4.034, 3.99, 4.12), "4,03", "3,99 a 4,12"),
        (Estimate(1.2, 0.04, 3.3), "1,2", "0,04 a 3,3"),
        (Estimate(0.08637, 0.0, 0.8738), "0,086", "0 a 0,87"),
        (Estimate(1e-17, 0.0, 0.8738), "0", "0 a 0,9"),
        (Estimate(4.753, -1.6e-6, 19.44), "4,8", "0 a 19"),
        (Estimate(23456.0, 18111.0, 31999.0), "23\u202f000", "18\u202f000 a 32\u202f000"),
        (Estimate(0.075, -0.484, 0.633), "0,075", "-0,48 a 0,63"),
        (Estimate(4.5027), "4,50", ""),
        (Estimate(float("nan")), "–", ""),
    ],
)
def test_a_figure_is_rounded_to_what_is_known(estimate, value, interval):
    shown = rounded(estimate, PT)
    assert (shown.value, shown.interval) == (value, interval)


@settings(max_examples=500)
@given(st.floats(1e-4, 1e6), st.floats(0.05, 0.9999), st.floats(1.0001, 20))
def test_rounding_keeps_the_order_and_the_size(value, down, up):
    shown = rounded(Estimate(value, value * down, value * up), EN)
    low, middle, high = (
        float(t.replace("\u202f", "")) for t in (shown.low, shown.value, shown.high)
    )
    assert 0 < low <= middle <= high
    assert middle == pytest.approx(value, rel=0.05)
    assert high == pytest.approx(value * up, rel=0.05)


def test_advice_on_inputs_is_left_out_and_the_fact_stays():
    message = Message("plant.assumed_head_loss", share=0.03)
    assert (
        remark(message, PT)
        == "Supõe-se uma perda de carga de 3% da queda bruta na vazão de projeto."
    )
    assert remarks([message, message, Message("site.medians"), "Warnings"], PT)[1:] == ["Warnings"]


def test_a_file_is_named_without_its_folders(tmp_path):
    message = Message("energy.looks_monthly", source=tmp_path / "rio.csv")
    assert remark(message, EN).startswith("The flows of rio.csv seldom")


def test_a_rewording_has_both_languages_and_only_its_messages_values():
    def fields(text):
        return {name for _, name, _, _ in string.Formatter().parse(text) if name}

    for code, texts in rewordings().items():
        subject, name = code.split(".")
        assert fields(texts["en"]) == fields(texts["pt"]) <= fields(wording(subject)[name]["en"])
        assert not re.search(r"\{@|\d\.\d", texts["pt"]), code
