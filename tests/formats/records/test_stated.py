"""What a file says of its gauge, quantity and quality is heeded, and so is what the user says."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import regiotool as rt
from regiotool.errors import InputError
from regiotool.flows.rain.statistics import mean_dry_spell_days, single_days
from regiotool.formats.records.daily import read_record, read_records
from regiotool.formats.records.monthly import read_monthly
from regiotool.formats.tables.gauge_codes import match_codes
from regiotool.formats.tables.read_options import ReadOptions

NAN = np.nan
MONTHS = "Jan;Fev;Mar;Abr;Mai;Jun;Jul;Ago;Set;Out;Nov;Dez"
TWELVE = ";".join(map(str, range(21, 33)))
TWO_DAYS = "2001-01-01,1\n2001-01-02,2\n"


def hidroweb(kind, days, statuses, summary="", level=1):
    names = [f"{kind}{day:02}{ending}" for ending in ("", "Status") for day in range(1, 32)]
    cells = [*days, *[""] * (31 - len(days)), *statuses, *[0] * (31 - len(statuses))]
    head = "EstacaoCodigo;NivelConsistencia;Data;Maxima;" + ";".join(names)
    return f"{head}\n02699001;{level};01/01/2001;{summary};" + ";".join(map(str, cells))


@pytest.mark.parametrize(
    ("days", "statuses"),
    [
        ([5, 0, 8, "", "", 30, 0, 2], [1, 1, 1, 0, 0, 4, 1, 1]),
        ([5, 0, 8, "", "", 30, 0, 2], [1, 1, 1, 4, 4, 1, 1, 1]),
        ([5, 0, 8, 0, 0, 30, 0, 2], [1, 1, 1, 4, 4, 4, 1, 1]),
    ],
)
def test_accumulated_rain_counts_in_totals_and_not_in_spells_or_maxima(save, days, statuses):
    record = read_record(save(hidroweb("Chuva", days, statuses)), quantity="rain").record
    assert record.values.sum() == 45
    assert_array_equal(single_days(record), [5, 0, 8, NAN, NAN, NAN, 0, 2])
    assert mean_dry_spell_days(single_days(record)) == 1


def test_checked_days_replace_a_raw_total(save):
    raw = save(hidroweb("Chuva", [1, "", 30], [1, 0, 4]), "raw.csv")
    checked = save(hidroweb("Chuva", [1, 10, 20], [1, 1, 1], level=2), "checked.csv")
    assert single_days(read_record([checked, raw], quantity="rain").record).tolist() == [1, 10, 20]


def test_a_day_far_above_its_rows_maximum_is_named(save):
    (warning,) = read_record(save(hidroweb("Vazao", [10, 120, 9], [1] * 3, 12))).warnings
    assert "line 2: the values are 10 times" in warning


@pytest.mark.parametrize("step", ["15min", "h", "6h"])
def test_readings_give_the_means_of_pandas_on_the_days_that_they_cover(step):
    times = pd.date_range("2001-01-01", "2001-01-10 23:59", freq=step)
    flows = pd.Series(np.random.default_rng(1).uniform(5, 9, len(times)), times, name="flow_m3s")
    flows = flows[(times.day != 4) | (times.hour < 12)].drop(times[1])
    read, expected = read_record(flows[::-1]), flows.resample("D").mean()
    np.testing.assert_allclose(read.record.values, expected.mask(expected.index.day == 4))
    assert (read.counts.discarded, read.warnings[0].values["lost"]) == (1, 1)


def test_a_logger_that_speeds_up_in_a_flood_is_weighted_by_time():
    hours = pd.Series(10.0, pd.date_range("2001-01-01", periods=240, freq="h"), name="flow")
    flood = pd.Series(70.0, pd.date_range("2001-01-05", periods=48, freq="5min"), name="flow")
    assert read_record(flood.combine_first(hours)).record.values[3:6].tolist() == [10, 20, 10]


def test_a_station_may_change_its_step():
    staff = pd.date_range("2001-01-01 07:00", periods=31, freq="D")
    times = staff.union(staff + pd.Timedelta(hours=10))
    times = times.union(pd.date_range("2001-02-01", "2001-02-28 23:00", freq="h"))
    values = read_record(pd.Series(np.where(times.hour < 12, 1, 3), times)).record.values
    assert values.tolist() == [2] * 59


def test_a_day_of_rain_needs_every_hour():
    rain = pd.Series(1.0, pd.date_range("2001-01-01", periods=72, freq="h"), name="rain_mm")
    values = read_record(rain.drop(rain.index[30]), quantity="rain").record.values
    assert_array_equal(values, [24, NAN, 24])


@pytest.mark.parametrize(
    ("content", "date", "value"),
    [
        ("Tag;Pegel;Menge\n31.01.2001;9;1,5\n01.02.2001;9;2,5", "Tag", "menge"),
        ("Tag;Pegel;Menge\n31.01.2001;9;1,5\n01.02.2001;9;2,5", None, "3"),
        ("Title\nx 20010131 9 1.5\nx 20010201 9 2.5", "2", "4"),
        ("2001-01-31,9,1.5\n2001-02-01,9,2.5", None, "3"),
        ("date,when,flow,mine (L/s)\nx,20010131,9,1500\nx,20010201,9,2500", "when", "mine"),
        (
            "din_instante;val_vazaonatural;val_vazaoafluente\n2001-01-31;9;1.5\n2001-02-01;9;2.5",
            None,
            "val_vazaoafluente",
        ),
    ],
)
def test_the_user_may_name_the_columns(save, content, date, value):
    record = read_record(
        save(content), options=ReadOptions(date_column=date, value_column=value)
    ).record
    assert (record.code, str(record.start)) == ("table", "2001-01-31")
    assert record.values.tolist() == [1.5, 2.5]


def test_a_refusal_offers_the_options_and_they_work(run, save):
    days = pd.date_range("2001", periods=400)
    path = save("\n".join(f"{day:%Y%m%d} 120 {day.day}" for day in days))
    assert (
        "--date-column and --value-column"
        in run("energy", path, "--head", 9, "--design-flow", 9).err
    )
    options = ReadOptions(date_column="1", value_column="3")
    assert_array_equal(read_record(path, options=options).record.values, days.day)
    with pytest.raises(InputError, match=r"no column Q2. Give `value_column` one of: date, q"):
        read_record(save("date,q\n" + TWO_DAYS), options=ReadOptions(value_column="Q2"))
    fixed = read_record(save(hidroweb("Vazao", [1], [1])), options=ReadOptions(value_column="Q"))
    assert "do not apply" in fixed.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        f"Ano/Mês;{MONTHS}\n1991;{TWELVE}\n1992;{TWELVE}",
        f";{MONTHS};Média\n1991;{TWELVE};26,5\n1992;{TWELVE};26,5\nMLT;{TWELVE};26,5",
        f"B (2)\nAno;{MONTHS}\n1991{';9' * 12}\nA (1)\nAno;{MONTHS}\n1991;{TWELVE}\n1992;{TWELVE}",
        "Mês;1991;1992\n" + "\n".join(f"{m};{n};{n}" for n, m in enumerate(MONTHS.split(";"), 21)),
    ],
)
def test_tables_of_years_and_months(save, content):
    record = read_monthly(save(content, "1.csv"), "1").record
    assert (str(record.start), record.values.tolist()) == ("1991-01", [*range(21, 33)] * 2)


@pytest.mark.parametrize(
    "content",
    [
        f"Precipitação mensal\nAno;{MONTHS}\n1991;{TWELVE}",
        f"Totais mensais (mm)\nAno;{MONTHS}\n1991;{TWELVE}",
        f"Energia natural afluente em MWmed\nAno;{MONTHS}\n1991;{TWELVE}",
        "Cotas diárias\ndata,valor\n" + TWO_DAYS,
        "#parametertype_name,Water Course Level\n#Timestamp,Value\n" + TWO_DAYS,
        "date,value,unit\n2001-01-01,1,m",
        "date,Valeur (en m)\n" + TWO_DAYS,
        " ID,PARAM,Date,Value,SYM\n09ZZ001,2,2001/01/01,1.5,",
        "date_obs_elab,grandeur_hydro_elab,resultat_obs_elab\n2001-01-01,HIXnJ,1500",
        "dataType,id,amax-flow\n2001-01-01,5",
        "99100000 2001 01 06 07 00 162",
        " ID,PARAM,Year,MM--DD,MAX,SYM\n09ZZ001,1,2001,06--01,900,",
        "measure,date,value\nabc-level-max-86400-m-qualified,2001-01-01,1.5",
        "Codigo Estacao: 83377\nData Medicao;INSOLACAO TOTAL, DIARIO(h);\n2001-01-01;5;",
        "municipio;codEstacao;uf;datahora;valorMedida\nVILA;431490201A;RS;2001-01-01 00:10;0,2",
    ],
)
def test_another_quantity_is_not_taken_for_flow(save, content):
    with pytest.raises(InputError):
        read_monthly(save(content))


@pytest.mark.parametrize(
    "head",
    [
        "date,Flow (af)",
        "date,Flow (kcfs)",
        "data,Caudal (dam3)",
        "date,flow_l_min",
        "Runoff in mm\ndate,Q",
    ],
)
def test_a_unit_that_is_not_converted_is_not_taken_for_m3s(save, head):
    with pytest.raises(InputError, match=r"cannot be turned into|drainage area"):
        read_record(save(f"{head}\n{TWO_DAYS}"))


def test_a_total_does_not_hide_the_gauges_beside_it(save):
    assert len(read_records(save("date,Verde,Claro,Total\n2001-01-01,1,2,3")).records) == 3


def test_a_river_loggers_other_columns_are_not_rain(save):
    with pytest.raises(InputError, match="holds flow"):
        read_records(save("date,record,level,flow\n2001-01-01,1,2,3"), "rain")


def test_hydats_months_leave_out_the_levels(save):
    rows = "".join(f"09ZZ001,{p},0{m}--2001,{m * p**5}\n" for p in (1, 2) for m in (1, 2))
    assert read_monthly(save(" ID,PARAM,MM--YYYY,Value\n" + rows)).record.values.tolist() == [1, 2]


@pytest.mark.parametrize("title", ["Reservatório de 120 hm³", "Cota: 512 m", "Chuva e vazão (mm)"])
def test_a_title_may_speak_of_other_things(save, title):
    assert read_record(save(f"{title}\ndate,flow_m3s\n{TWO_DAYS}")).record.values.tolist() == [1, 2]


def test_values_marked_as_bad_are_dropped_and_the_others_ranked(save):
    words = ["Approved", "Provisional", "Suspect", "Bad", "Approved"]
    rows = "".join(f"2001-01-0{day},{day},{word}\n" for day, word in enumerate(words, 1))
    read = read_record(save("date,flow,quality\n" + rows))
    assert_array_equal(read.record.values, [1, 2, 3, NAN, 5])
    assert (read.counts.checked, read.counts.raw, read.counts.doubtful) == (2, 1, 1)
    assert "marked as bad" in read.warnings[0]


def test_each_block_of_a_kiwis_file_is_a_gauge(save):
    head = "#station_no,{}\n#stationparameter_name,{}\n#Timestamp,Value,Quality Code\n"
    blocks = (
        head.format(*each) + "2001-01-01,1,10\n"
        for each in ((101, "Q"), (102, "Stage"), (103, "Q"))
    )
    assert list(read_records(save("".join(blocks))).records) == ["101", "103"]


def test_files_that_share_a_columns_name_are_one_gauge_only_if_they_agree(save):
    first = save("date,Qmed\n" + TWO_DAYS, "upper.csv")
    later = save("date,Qmed\n2001-01-02,2\n2001-01-03,3", "later.csv")
    other = save("date,Qmed\n2001-01-01,7\n2001-01-02,8", "lower.csv")
    assert list(read_records([first, later]).records) == ["Qmed"]
    assert list(read_records([first, other]).records) == ["lower", "upper"]


def test_a_gauge_that_its_title_names_still_answers_to_its_files_name(save):
    days = "".join(f"{day:%F},{day.day}\n" for day in pd.date_range("2001", periods=730))
    path = save("Código: 65094500\ndate,flow_m3s\n" + days, "river.csv")
    assert read_record(path, "river").record.code == "65094500"
    table = pd.DataFrame({"code": ["river"], "lat": [-26.7], "lon": [-53.2], "area_km2": [0.64]})
    stats = rt.gauge_statistics(path, table, settings=rt.RecordSettings(min_years=1))
    assert stats.statistics.codes == ("river",)
    assert stats.warnings[0].code == "plausibility.runoff"


def test_two_data_sets_do_not_share_a_number():
    assert match_codes(["camelsgb_1002", "1002"], ["camelscl_1002"]) == {"1002": "camelscl_1002"}
    assert match_codes(["camelsgb_1002"], ["01002"]) == {"camelsgb_1002": "01002"}
