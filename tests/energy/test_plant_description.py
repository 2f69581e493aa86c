"""The plant's table of fields, and the description that a river's flows resolve."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import regiotool
from regiotool.base.resources import DATA_DIR, GIS_DIR
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PLANT_FIELDS, PlantDescription, SiteFlows
from regiotool.errors import InputError

USES_OF_A_NEW_FIELD = """
import json, pathlib, zipfile
import regiotool as rt
from regiotool.atlas.fit.settings import Drift
from regiotool.cli.app import main
from regiotool.formats.points.reader import read_points
from regiotool.formats.qgis.plugin_zip import write_plugin
from regiotool.workflows.site.site_rows import SiteRows

pathlib.Path("p.toml").write_text("head_m = 30\\ndesign_flow_m3s = 9\\nfish_pass_m3s = 0.5")
pathlib.Path("s.csv").write_text("code,lat,lon,escada (l/s)\\nA,-27,-50,250")
rows = SiteRows(read_points("s.csv"), Drift(), rt.read_plant("p.toml"))
write_plugin(pathlib.Path("q.zip"))
form = json.loads(zipfile.ZipFile("q.zip").read("regiotool_qgis/plant_fields.json"))
of_row = rows.plant(0, rows.site(0, None)).resolve()
values = rt.read_plant("p.toml").fish_pass_m3s, of_row.fish_pass_m3s
print(json.dumps([*values, form["FISH_PASS"]["label"]]))
main(["energy", "data/examples/flows.csv", "--head", "30", "--design-flow", "9", "--fish-pass=-1"])
"""


def test_a_new_field_needs_one_line_of_source_and_one_of_wording(tmp_path):
    package = shutil.copytree(Path(regiotool.__file__).parent, tmp_path / "regiotool")
    shutil.copytree(DATA_DIR / "examples", tmp_path / "data" / "examples")
    shutil.copytree(GIS_DIR, tmp_path / "gis")
    source, terms = package / "energy" / "plant.py", package / "wording" / "terms.toml"
    after = "\n    def __post_init__"
    field = '    fish_pass_m3s: Annotated[float, "m3/s", NOT_NEGATIVE] = 0.0\n'
    source.write_text(source.read_text("utf-8").replace(after, field + after), "utf-8")
    words = 'fish_pass_m3s = { en = "Fish pass", help_en = "Its flow.", columns = "escada", '
    words += 'pt = "Escada de peixes", help_pt = "Sua vazão." }\n'
    terms.write_text(words + terms.read_text("utf-8"), "utf-8")
    command = [sys.executable, "-c", USES_OF_A_NEW_FIELD]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "--fish-pass (fish_pass_m3s) is -1. It must be zero or" in done.stderr
    labels = {"en": "Fish pass (m³/s)", "pt": "Escada de peixes (m³/s)"}
    assert json.loads(done.stdout) == [0.5, 0.25, labels]


def test_every_field_has_its_label_and_help_in_both_languages():
    for field in PLANT_FIELDS.values():
        assert field.label("en") != field.label("pt")
        assert field.help("en") != field.help("pt")
    assert PLANT_FIELDS["efficiency"].label("pt") == "Rendimento (fração)"
    assert PLANT_FIELDS["efficiency"].help("pt").endswith("Padrão: 0,85.")


def test_a_design_ratio_is_resolved_against_the_flows():
    described = PlantDescription({"head_m": 30, "design_ratio": 1.5})
    assert described.resolve(SiteFlows(8.0)) == Plant(30, 12)
    assert described.overridden({"design_flow_m3s": 5}).resolve(SiteFlows(8.0)) == Plant(30, 5)
    with pytest.raises(InputError, match="no design flow"):
        described.resolve()
    with pytest.raises(InputError, match="Keep one"):
        PlantDescription({**described, "design_flow_m3s": 5}).resolve(SiteFlows(8.0))


def test_a_misspelt_key_is_refused_with_the_nearest():
    with pytest.raises(InputError, match="Did you mean head_m"):
        PlantDescription({"head": 30})
