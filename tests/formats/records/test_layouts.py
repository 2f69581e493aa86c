"""One known record, written in every layout and unit, reads back. Damage gives no traceback."""

import calendar
import contextlib
import datetime
import json
import random
from itertools import groupby

import numpy as np
import pytest

from regiotool.errors import InputError
from regiotool.formats.files.archives import Source
from regiotool.formats.records.daily import gather
from regiotool.formats.records.merging import merge
from regiotool.formats.records.readings import Request

AREA_KM2 = 432.0
CODE = "65094500"
CFS = 0.3048**3
MONTHS = ["jan", "fev", "mar", "abr", "mai", "jun", "jul", "ago", "set", "out", "nov", "dez"]


def number(value, mark=".", blank=""):
    return blank if value is None else f"{value:.6f}".replace(".", mark)


def lines(head, form, mark=".", blank="", foot=""):
    def write(days):
        rows = (
            form.format(d=day, v=number(value, mark, blank), m=MONTHS[day.month - 1], c=CODE)
            for day, value in days
        )
        return "\n".join([*filter(None, [head]), *rows, foot])

    return write


def hourly(head, form, mark=".", share=1):
    """Flows swing about the day's mean. Rain has a ``share`` of the day's in each hour."""

    def write(days):
        rows = (
            form.format(
                d=day, h=hour, v=number(value and value * share * (0.5 + hour % 2), mark), c=CODE
            )
            for day, value in days
            for hour in range(24)
        )
        return "\n".join([head, *rows])

    return write


def months(days):
    for first, rows in groupby(days, lambda row: row[0].replace(day=1)):
        values = {day.day: value for day, value in rows}
        yield first, [values.get(day) for day in range(1, 32)]


def month_rows(head, form, mark=".", blank="", no_day=""):
    def write(days):
        rows = []
        for first, values in months(days):
            length = calendar.monthrange(first.year, first.month)[1]
            cells = [number(value, mark, blank) for value in values[:length]]
            rows.append(form.format(d=first, c=CODE, v=";".join(cells + [no_day] * (31 - length))))
        return "\n".join([head, *rows])

    return write


def day_names(form):
    return ";".join(form.format(day) for day in range(1, 32))


def ana_xml(days):
    items = (
        f"<SerieHistorica><EstacaoCodigo>{CODE}</EstacaoCodigo><DataHora>"
        f"{first} 00:00:00</DataHora>"
        + "".join(
            f"<Vazao{n:02}>{v:f}</Vazao{n:02}>" for n, v in enumerate(values, 1) if v is not None
        )
        + "</SerieHistorica>"
        for first, values in months(days)
    )
    return (
        "<?xml version='1.0'?><DataTable><DocumentElement>"
        f"{''.join(items)}</DocumentElement></DataTable>"
    )


def ana_json(days):
    items = [
        {"Data_Hora_Dado": f"{first} 00:00:00.0", "codigoestacao": CODE}
        | {f"Vazao_{n:02}": number(value, blank=None) for n, value in enumerate(values, 1)}
        for first, values in months(days)
    ]
    return json.dumps({"status": "OK", "items": items})


def hubeau_json(days):
    items = [
        {"code_site": CODE, "code_station": None, "date_obs_elab": str(day)}
        | {"resultat_obs_elab": reading, "grandeur_hydro_elab": measure, "code_statut": 16}
        for day, value in days
        for measure, reading in (("QmnJ", value), ("HIXnJ", 1500.0))
    ]
    return json.dumps({"count": len(items), "data": items})


def usgs_geojson(days):
    shared = {"monitoring_location_id": f"USGS-{CODE}", "parameter_code": "00060"}
    properties = (shared | {"time": str(day), "value": number(value)} for day, value in days)
    features = [{"type": "Feature", "properties": each, "geometry": None} for each in properties]
    return json.dumps(
        {"type": "FeatureCollection", "features": features, "links": [{"rel": "self"}]}
    )


def yearbook(days):
    values = dict.fromkeys(((day.year, n) for day, _ in days for n in range(1, 32)))
    cells = {(day.year, day.day, day.month): number(value) for day, value in days}
    head = " ID,PARAM,YEAR,DD," + ",".join(f"{name},SYM" for name in calendar.month_abbr[1:])
    rows = (
        f"{CODE},1,{y},{n}," + ",".join(cells.get((y, n, m), "") + "," for m in range(1, 13))
        for y, n in values
    )
    return "\n".join([head, *rows])


KIWIS = (
    "#station_no;65094500\n#parametertype_name;{}\n#ts_unitsymbol;{}\n"
    "#Timestamp;Value;Quality Code;Interpolation Type"
)
NRFA = (
    "file,timestamp,2024-03-05T18:11:35\nstation,id,65094500\ndataType,id,{}\n"
    "dataType,units,{}\ndata,first,2001-01-01"
)
SNIRH = (
    "SNIRH - EXEMPLO\n\nDATA,PONTE (65094500),,PONTE (65094500),\n,"
    "Nível médio diário (m),FLAG,{},FLAG,"
)
CARAVAN = "date,temperature_2m_mean,total_precipitation_sum,streamflow"
INMET = "ESTACAO:;SERRA\nCODIGO (WMO):;65094500\nLATITUDE:;-26,28\nDATA DE FUNDACAO:;31/05/08\n"
TELEMETRY = (
    "codigoestacao,Data_Hora_Medicao,Chuva_Acumulada,Chuva_Adotada,Cota_Adotada,Vazao_Adotada"
)
DEPTH = AREA_KM2 / 86.4

# The layout that must be recognised, the size of the file's unit in m³/s, and the writer.
FLOW = {
    "hidroweb": (
        "ANA HidroWeb",
        1,
        month_rows("EstacaoCodigo;Data;" + day_names("Vazao{:02}"), "{c};{d:%d/%m/%Y};{v}", ","),
    ),
    "ana_xml": ("ANA HidroWeb", 1, ana_xml),
    "ana_json": ("ANA HidroWeb", 1, ana_json),
    "telemetry": ("ANA telemetry", 1, hourly(TELEMETRY, "{c},{d} {h:02}:00:00.0,5,0,781.00,{v}")),
    "series": (
        "regiotool series",
        1,
        lines("date,flow_m3s,flow_m3s_low,flow_m3s_high,source", "{d},{v},{v},{v},a"),
    ),
    "caravan": ("Caravan", DEPTH, lines(CARAVAN, "{d},15.5,3.0,{v}")),
    "camels_gb": (
        "CAMELS",
        1,
        lines("date,precipitation,pet,discharge_spec,discharge_vol,peti", "{d},1,2,0.5,{v},3"),
    ),
    "camels_fr": (
        "CAMELS",
        1e-3,
        lines("tsd_date;tsd_q_l;tsd_q_mm;tsd_prec", "{d:%Y%m%d};{v};0.5;2"),
    ),
    "camels_us": ("CAMELS-US", CFS, lines("", "{c} {d:%Y %m %d}  {v} A:e", blank="-999.00")),
    "camels_br": (
        "plain table",
        DEPTH,
        lines("year month day streamflow_mm qual_flag", "{d:%Y %m %d} {v} 1", blank="nan"),
    ),
    "lamah": (
        "plain table",
        1,
        lines("YYYY;MM;DD;qobs;ckhs;qceq", "{d:%Y;%m;%d};{v};1;0", blank="-999"),
    ),
    "rdb": (
        "USGS RDB",
        CFS,
        lines(
            "agency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd\n5s\t15s\t20d\t14n\t10s",
            "USGS\t{c}\t{d}\t{v}\tA",
            blank="Ice",
        ),
    ),
    "rdb_readings": (
        "USGS RDB",
        CFS,
        hourly(
            "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd",
            "USGS\t{c}\t{d} {h:02}:00\tEST\t{v}\tP",
        ),
    ),
    "usgs_csv": (
        "USGS Water Data",
        CFS,
        lines(
            "x,y,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure",
            "1,2,USGS-{c},00060,00003,{d},{v},ft^3/s\n1,2,USGS-{c},00065,00003,{d},4.2,ft",
        ),
    ),
    "usgs_geojson": ("USGS Water Data", CFS, usgs_geojson),
    "grdc": (
        "GRDC station file",
        1,
        lines("# GRDC-No.: 65094500\nYYYY-MM-DD;hh:mm; Value", "{d};--:--; {v}", blank="-999.000"),
    ),
    "iat": ("IAT Paraná", 1, lines("", "{c} {d:%Y %m %d} 07 00 162 {v} ", ",", "-")),
    "kiwis": (
        "KiWIS",
        1,
        lines(KIWIS.format("Water Course Discharge", "cumec"), "{d}T00:00:00.000+10:00;{v};10;603"),
    ),
    "kiwis_ml": (
        "KiWIS",
        1 / 86.4,
        lines(KIWIS.format("Q", "Ml/day").replace(";", ","), "{d}T09:00:00.000+10:00,{v},90,603"),
    ),
    "kiwis_bare": (
        "KiWIS",
        1,
        lines("Timestamp,Value,Quality Code,Interpolation Type", "{d},{v},10,603"),
    ),
    "nrfa": ("NRFA", 1, lines(NRFA.format("gdf", "m3/s"), "{d},{v}", blank=",M")),
    "hydat": (
        "HYDAT",
        1,
        lines(
            "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n"
            " ID,PARAM,Date,Value,SYM",
            "{c},1,{d:%Y/%m/%d},{v},B\n{c},2,{d:%Y/%m/%d},3.5,",
            foot='\nDISCLAIMER\n"Invented, all."',
        ),
    ),
    "hydat_yearbook": ("HYDAT", 1, yearbook),
    "hydat_geomet": (
        "plain table",
        1,
        lines(
            "x,y,STATION_NAME,STATION_NUMBER,DATE,LEVEL,DISCHARGE,DISCHARGE_SYMBOL_EN",
            "-75.5,45.2,RIVER,{c},{d},1.5,{v},",
        ),
    ),
    "hubeau": ("Hub'Eau", 1e-3, hubeau_json),
    "hydroportail": (
        "HydroPortail",
        1e-3,
        lines(
            '"Date (TU)","Valeur (en l/s)","Statut","Qualification","Méthode"',
            '{d}T00:00:00.000Z,"{v}","16",20,8',
        ),
    ),
    "snirh": (
        "SNIRH",
        1,
        lines(
            SNIRH.format("Caudal médio diário (m3/s)"),
            "{d:%d/%m/%Y} 00:00,1.5,,{v},(vc),",
            foot="\nDados de 01/01/2020 10:00",
        ),
    ),
    "ons_open": (
        "ONS open data",
        1,
        lines(
            "nom_bacia;id_reservatorio;nom_reservatorio;din_instante;val_vazaoafluente;"
            "val_vazaonatural",
            "GRANDE;{c};FURNAS;{d};7.5;{v}",
        ),
    ),
    "ons_daily": (
        "ONS daily flows",
        1,
        lines("\tFURNAS (6)\nData\tm3/s", "{d.day}/{m}/{d.year}\t{v}", ","),
    ),
    "month_rows": (
        "a row a month",
        1,
        month_rows("Mês/Ano;" + day_names("{}"), "{d:%m/%Y};{v}", ",", "---", "---"),
    ),
    "logger": (
        "plain table",
        1,
        hourly(
            "Data;Hora;Nível (cm);Vazão (m³/s);Bateria (V)",
            "{d:%d/%m/%Y};{h:02}:00;120;{v};12,5",
            ",",
        ),
    ),
    "long": (
        "plain table",
        1e-3,
        lines("site,date,parameter,value,unit", "{c},{d},Discharge,{v},L/s\n{c},{d},Stage,1.5,m"),
    ),
    "toscana": (
        "plain table",
        1,
        lines(
            '"Codice";"65094500"\n"gg/mm/aaaa";"Portata [mc/s]";"Tipo Dato"',
            "{d:%d/%m/%Y};{v};V",
            ",",
        ),
    ),
    "hydat_day_of_year": ("HYDAT", 1, lines(" ID,PARAM,YEAR,DD,Value,SYM", "{c},1,{d:%Y,%j},{v},")),
    "usgs_renamed": (
        "USGS dataRetrieval",
        CFS,
        lines("agency_cd,site_no,Date,Flow,Flow_cd", "USGS,{c},{d},{v},A"),
    ),
    "kiwis_in_words": (
        "KiWIS",
        1,
        lines("#Unit Name,cubic meter per second\n#Timestamp,Value", "{d},{v}"),
    ),
    "litres_in_words": ("plain table", 1e-3, lines("date,Flow (litre per second)", "{d},{v}")),
    "inner_unit": ("plain table", 1 / 86.4, lines("Date,Discharge (ML/d) Mean,Qual", "{d},{v},1")),
    "airgr": ("plain table", 1e-3, lines("DatesR,P,T,E,Qls,Qmm", "{d},1.0,3.1,0.2,{v},0.63")),
    "ideam": (
        "plain table",
        1,
        lines(
            "CodigoEstacion,Latitud,Altitud,IdParametro,Fecha,Valor,Grado",
            "{c},4.3,277,CAUDAL,{d} 00:00,{v},50",
        ),
    ),
    "bavaria": (
        "plain table",
        1,
        lines("Abfluss [m³/s]\nDatum;Mittelwert;Maximum;Minimum", "{d};{v};99,5;0,0", ","),
    ),
    "toa5": (
        "plain table",
        1e-3,
        hourly(
            '"TOA5","CR1000"\nTIMESTAMP,RECORD,Level_Avg,Flow_Avg\nTS,RN,m,L/s\n,,Avg,Avg',
            '"{d} {h:02}:00:00",{h},0.4,{v}',
        ),
    ),
    "packed_times": (
        "plain table",
        CFS,
        hourly("SENSOR_TYPE,DATE TIME,VALUE,UNITS", "FLOW,{d:%Y%m%d} {h:02}00,{v},CFS"),
    ),
    "min_and_max": ("plain table", 1, lines("date,flow_min,flow_mean,flow_max", "{d},0,{v},9000")),
}
UNITS = {
    "m³/s": 1,
    "L/s": 1e-3,
    "cfs": CFS,
    "m3/h": 1 / 3600,
    "m3/day": 1 / 86400,
    "ML/day": 1 / 86.4,
}
UNITS |= {"mm/day": DEPTH, "L/s/km²": AREA_KM2 / 1000}
PLACES = {
    "name": "date;Flow ({})",
    "row": "date;flow\n;{}",
    "title": "Flows in {}\ndate;flow",
    "fact": "Unit: {}\ndate;flow",
}
for unit, size in UNITS.items():
    FLOW[f"{unit} in a column"] = ("plain table", size, lines("date;flow;unit", "{d};{v};" + unit))
    for place, head in PLACES.items():
        FLOW[f"{unit} in a {place}"] = ("plain table", size, lines(head.format(unit), "{d};{v}"))

RAIN = {
    "hidroweb": (
        "ANA HidroWeb",
        1,
        month_rows("EstacaoCodigo;Data;" + day_names("Chuva{:02}"), "{c};{d:%d/%m/%Y};{v}", ","),
    ),
    "telemetry": (
        "ANA telemetry",
        1,
        hourly(TELEMETRY, "{c},{d} {h:02}:00:00.0,5,{v},781.00,9", share=1 / 24),
    ),
    "caravan": ("Caravan", 1, lines(CARAVAN, "{d},15.5,{v},3.0")),
    "bdmep": (
        "INMET",
        1,
        lines(
            "Codigo Estacao: 65094500\n\nData Medicao;INSOLACAO TOTAL, DIARIO(h);"
            "PRECIPITACAO TOTAL, DIARIO(mm);",
            "{d};8,5;{v};",
            ",",
            "null",
        ),
    ),
    "inmet_hours": (
        "INMET",
        1,
        hourly(
            INMET + "Data;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);RADIACAO GLOBAL (Kj/m²);",
            "{d:%Y/%m/%d};{h:02}00 UTC;{v};,5;",
            ",",
            1 / 24,
        ),
    ),
    "cemaden": (
        "CEMADEN",
        1,
        hourly(
            "municipio;codEstacao;uf;nomeEstacao;latitude;longitude;datahora;valorMedida",
            "VILA;{c};RS;Centro;-30,03;-51,22;{d} {h:02}:10:00.0;{v};",
            ",",
            1 / 24,
        ),
    ),
    "kiwis_in_words": ("KiWIS", 1, lines(KIWIS.format("Rainfall", "millimeter"), "{d};{v};10;703")),
    "old_bdmep": (
        "plain table",
        1,
        lines(
            "Estacao;Data;Hora;Precipitacao;TempMaxima;Nebulosidade;",
            "{c};{d:%d/%m/%Y};0000;;32.3;4;\n{c};{d:%d/%m/%Y};1200;{v};;8;",
        ),
    ),
    "funceme": (
        "FUNCEME",
        1,
        month_rows(
            "Municipios;Postos;Anos;Meses;" + day_names("Dia{}"),
            "Vila;POSTO;{d.year};{d.month};{v}",
            ".",
            "999.0",
            "888.0",
        ),
    ),
    "kiwis": (
        "KiWIS",
        1,
        lines(KIWIS.format("Rainfall", "mm"), "{d}T09:00:00.000+10:00;{v};10;703"),
    ),
    "nrfa": ("NRFA", 1, lines(NRFA.format("cdr", "mm"), "{d},{v},1000")),
    "snirh": (
        "SNIRH",
        1,
        lines(SNIRH.format("Precipitação diária (mm)"), "{d:%d/%m/%Y} 09:00,1.5,,{v},,"),
    ),
    "bureau": (
        "plain table",
        1,
        lines(
            "Product code,Bureau of Meteorology station number,Year,Month,Day,"
            "Rainfall amount (millimetres),Period over which rainfall was measured (days),Quality",
            "IDC,{c},{d:%Y,%m,%d},{v},1,N",
        ),
    ),
}

WRITERS = {("flow", name): each for name, each in FLOW.items()}
WRITERS |= {("rain", name): each for name, each in RAIN.items()}


def known_record(seed, count=45):
    rng = random.Random(seed)
    start = datetime.date(1931, 1, 1) + datetime.timedelta(rng.randrange(33_000))
    inner = (rng.choice([None, 0.0, *[rng.randrange(2000, 9000) / 100] * 6]) for _ in range(count))
    return [(start + datetime.timedelta(n), v) for n, v in enumerate([31.5, *inner, 42.25])]


def read_back(data, quantity):
    found = gather([Source("file", CODE, data, named=True)], Request(quantity))
    parts = found.one(None)
    return parts[0].layout, merge(parts, quantity, AREA_KM2).record


@pytest.mark.parametrize(("quantity", "name"), WRITERS)
def test_a_known_record_reads_back(quantity, name):
    layout, size, write = WRITERS[quantity, name]
    for seed, encoding in enumerate(("utf-8", "cp1252", "utf-16")):
        days = known_record(f"{name} {seed}")
        text = write([(day, value and value / size) for day, value in days])
        found, record = read_back(text.replace("\n", "\r\n"[seed % 2 :]).encode(encoding), quantity)
        assert (found, record.start) == (layout, np.datetime64(days[0][0]))
        assert record.code == ("6" if name == "ons_daily" else CODE)
        expected = np.array([value for _, value in days], float)
        np.testing.assert_allclose(record.values, expected, atol=1e-4)


SCRAPS = ["", *';,\t\n"# (-0²:é', "(1)", "99", "1e308"]
SCRAPS += ["date", "Value", "FLAG", "ano", "Hora", "unit", "{}", "[", "<a>", "25:61", "9999", "٣"]


def damaged(text, rng):
    """The text with a few stretches, cells or lines replaced, repeated or lost."""
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = int(len(text) * rng.random() ** 3)
        end = rng.choice([at, at + 1, at + 9, *(text.find(mark, at) for mark in ",;\n")])
        start = rng.choice([at, *(text.rfind(mark, 0, at) + 1 for mark in ",;\n")])
        other = rng.randrange(len(text) + 1)
        new = rng.choice([*SCRAPS, text[other : other + rng.randrange(80)], text[start:end] * 2])
        text = text[:start] + new + (text[end:] if rng.random() < 0.97 else "")
    return text


@pytest.mark.parametrize("text", [";\n# GRDC-No.: 9999999\n1991-01-01;--:--;19.2"])
def test_what_fuzzing_found_is_refused(text):
    with pytest.raises(InputError):
        read_back(text.encode(), "flow")


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_file_is_read_or_refused(seed):
    rng = random.Random(seed)
    for (quantity, _), (_, _, write) in WRITERS.items():
        with contextlib.suppress(InputError):
            read_back(damaged(write(known_record(seed, 3)), rng).encode(), quantity)
