import numpy as np
import pytest
from numpy.testing import assert_array_equal

from regiotool.errors import InputError
from regiotool.flows.record import Period
from regiotool.formats.records.annual import is_annual, read_annual, read_system_energy
from regiotool.formats.records.monthly import read_monthly

FLOWS = np.arange(100, 124).reshape(2, 12)
MONTHS = ["Jan", "Fev", "Mar", "Abr", "Mai", "Jun", "Jul", "Ago", "Set", "Out", "Nov", "Dez"]


def long(header, form):
    rows = (
        form.format(y=1931 + year, m=month + 1, name=MONTHS[month], q=flow)
        for (year, month), flow in np.ndenumerate(FLOWS)
    )
    return "\n".join([header, *rows])


def by_year(header, form, cell):
    rows = (form.format(1931 + n) + "".join(map(cell.format, row)) for n, row in enumerate(FLOWS))
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "text",
    [
        long("year,month,flow_m3s", "{y},{m},{q}"),
        long("Ano;Mês;Vazão", "{y};{name};{q},0"),
        long("date,flow", "01/{m:02}/{y},{q}"),
        long("date,flow", "{m}/1/{y},{q}"),
        long("month,flow", "{y}-{m:02},{q}"),
        long("mês;vazão", "{name}/{y};{q}"),
        by_year("Furnas\nAno;" + ";".join(MONTHS), "{}", ";{}") + "\nMédia" + ";1" * 12,
        by_year("mean,year," + ",".join(map(str, range(1, 13))), "0,{}", ",{}"),
        by_year("", "  6 {}", "{:6}"),
        by_year("", "6,{}", ",{}"),
    ],
)
def test_layouts_of_monthly_flows(save, text):
    path = save(text)
    series = read_monthly(path).record
    years, flows = series.period().years, series.values.reshape(-1, 12)
    assert years.tolist() == [1931, 1932]
    assert_array_equal(flows, FLOWS)
    assert not is_annual(path)


def test_water_years_by_twelve_months(save):
    header = ",".join(["water_year", *MONTHS[9:], *MONTHS[:9]])
    series = read_monthly(save(by_year(header, "{}", ",{}").replace("1931,", "1931/32,"))).record
    assert str(series.start) == "1931-10"
    assert_array_equal(series.within(series.period(10)).values, FLOWS.ravel())
    assert_array_equal(series.within(Period(1931, 1931)).values[8:], [np.nan, 100, 101, 102])


@pytest.mark.parametrize("stations", [320, 600])
def test_both_widths_of_a_binary_deck(save, stations):
    deck = np.zeros((24 * 4, stations), "<i4")  # a size that fits either width
    deck[:24, [5, 299]] = FLOWS.reshape(-1, 1) + np.array([0, 1000])
    path = save(deck.tobytes(), "vazoes.dat")
    assert_array_equal(read_monthly(path, "300").record.values, FLOWS.ravel() + 1000)
    with pytest.raises(InputError, match=r"no values for gauge 7. Give `gauge` one of: 6, 300"):
        read_monthly(path, "7")


def test_flows_that_fill_the_columns_of_a_text_deck(save):
    assert read_monthly(save("275 1931" + "123456" * 12)).record.values.tolist() == [123456] * 12


def test_days_make_months_only_where_few_are_missing(save):
    days = np.delete(
        np.arange("2001-01-01", "2001-04-01", dtype="M8[D]"), [3, 4, 5, 40, 41, 42, 43]
    )
    rows = "".join(f"{day},2\n" for day in days)
    flow = read_monthly(save("date,flow\n" + rows))
    assert_array_equal(flow.record.values, [2, np.nan, 2] + [np.nan] * 9)
    assert len(flow.warnings) == 2


def test_an_annual_table_is_sorted_and_its_codes_for_missing_are_not_values(save):
    table = read_annual(save("Ano hidrológico;A;E65094500\n2000/2001;1,5;-999\n1999/00;;4\n"))
    assert (table.years.tolist(), table.water_years) == ([1999, 2000], True)
    assert_array_equal(table.column("a"), [np.nan, 1.5])
    assert_array_equal(table.column("65094500"), [4, np.nan])
    assert "negative" in table.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,energy_mw\n1931,1\n1931,2", "line 3: the year 1931 comes more than once"),
        ("year,energy_mw\n1931/35,1", "line 2: '1931/35' under year is not a year"),
        ("year,south,north\n1931,1,2", "several columns.*name it energy_mw"),
        ("n,energy_mw\n1,2", "no column year"),
    ],
)
def test_refusals_of_annual_tables(save, text, message):
    with pytest.raises(InputError, match=message):
        read_system_energy(save(text))
