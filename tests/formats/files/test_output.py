"""No spelling of an output loses a file, and a failure names the user's file."""

import errno
import os
import shutil
import stat
import sys
import zipfile
from pathlib import Path

import pytest

from regiotool import open_atlas
from regiotool.base.resources import DATA_DIR
from regiotool.errors import InputError
from regiotool.formats.files import scratch
from regiotool.formats.files.output import check_output, check_outputs, new_file
from regiotool.formats.gis.interchange import read_layers

QUICK = ("--variable", "mlt", "--method", "idw", "--cell", 20_000)
SITES = "name,lat,lon,area_km2\nA,-26.9,-49.55,420\n"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links, modes and pipes")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text(SITES)


@pytest.fixture
def atlas():
    return Path(shutil.copytree(Path(__file__).parents[2] / "atlas" / "format1", "atlas"))


def write(path, text="new"):
    with new_file(Path(path), overwrite=True) as file:
        file.write_text(text)


def names():
    return sorted(path.name for path in Path().iterdir())


@posix
@pytest.mark.parametrize("output", ["new/../sites.csv", "link.csv", "hard.csv", "dot/sites.csv"])
@pytest.mark.parametrize("flags", [(), ("--overwrite",)])
def test_no_spelling_replaces_an_input(run, output, flags):
    Path("link.csv").symlink_to("sites.csv")
    Path("hard.csv").hardlink_to("sites.csv")
    Path("dot").symlink_to(".")
    outcome = run("sites", "sites.csv", "-o", output, *flags)
    assert (outcome.status, Path("sites.csv").read_text()) == (2, SITES)
    assert "is an input" in outcome.err
    assert "new" not in names()


def test_an_input_with_a_layer_and_an_atlass_model_are_inputs(atlas):
    with pytest.raises(InputError, match="is an input"):
        check_outputs(["sites.csv"], True, ["sites.csv|layer"])
    with pytest.raises(InputError, match="is an input"):
        check_outputs(["atlas/model/surfaces.json"], True, [atlas])


def test_an_atlas_is_not_replaced_through_a_missing_folder(run, atlas):
    assert "is an atlas" in run("build", "-o", "new/../atlas", *QUICK).err
    assert len(open_atlas(atlas).names) > 1
    assert run("build", "-o", "new/../atlas", *QUICK, "--overwrite").status == 0
    assert (open_atlas(atlas).names, names()) == (("mlt",), ["atlas", "sites.csv"])


@pytest.mark.parametrize("name", ["a!b.gpkg", "a;b.gpkg", "Novo!/b.gpkg", "x" * 240 + ".gpkg"])
def test_any_name_that_the_system_allows_is_written(run, name):
    Path("b.gpkg").write_text("precious")
    assert run("sites", "sites.csv", "-o", name).status == 0
    assert Path("b.gpkg").read_text() == "precious"
    assert read_layers(Path(name))[0].fields["name"].tolist() == ["A"]
    assert names() == sorted(["b.gpkg", "sites.csv", Path(name).parts[0]])


def test_build_and_export_work_in_a_folder_with_an_exclamation_mark(run):
    assert run("build", "-o", "Novo!/atlas", *QUICK).status == 0
    assert run("export", "Novo!/atlas", "-o", "Novo!/out", "--layer", "gauges").status == 0
    for file in ("gauges.shp", "gauges.geojson"):
        assert len(read_layers(Path("Novo!/out", file))[0].shapes) == 59


@posix
def test_overwriting_writes_a_links_target_and_keeps_its_mode():
    Path("real.txt").write_text("old")
    Path("real.txt").chmod(0o600)
    Path("link.csv").symlink_to("real.txt")
    write("link.csv")
    assert Path("link.csv").is_symlink()
    assert Path("real.txt").read_text() == "new"
    assert stat.S_IMODE(Path("real.txt").stat().st_mode) == 0o600


def test_an_earlier_geopackages_journal_does_not_outlive_it():
    for name in ("a.gpkg", "a.gpkg-wal"):
        Path(name).write_text("old")
    write("a.gpkg")
    assert names() == ["a.gpkg", "sites.csv"]


@posix
def test_a_pipe_and_a_loop_of_links_are_refused():
    os.mkfifo("pipe.csv")
    Path("loop.csv").symlink_to("loop.csv")
    for name, cause in (("pipe.csv", "a pipe"), ("loop.csv", "back to itself")):
        with pytest.raises(InputError, match=cause):
            write(name)


def test_a_file_that_appears_meanwhile_is_kept():
    def race():
        with new_file(Path("a.csv"), overwrite=False) as file:
            file.write_text("ours")
            Path("a.csv").write_text("theirs")

    with pytest.raises(InputError, match="exists"):
        race()
    assert Path("a.csv").read_text() == "theirs"


@pytest.mark.parametrize(
    ("number", "mend"), [(errno.ENOSPC, "Free some space"), (errno.EACCES, "Excel")]
)
def test_a_full_disk_or_an_open_file_is_named_with_its_mend(run, monkeypatch, number, mend):
    def refuse(source, target):
        raise OSError(number, os.strerror(number), str(source), None, str(target))

    Path("out.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    outcome = run("sites", "sites.csv", "-o", "out.csv", "--overwrite")
    assert outcome.err.startswith("Error: out.csv: ")
    assert mend in outcome.err
    assert (Path("out.csv").read_text(), names()) == ("old", ["out.csv", "sites.csv"])


def test_a_read_only_folder_is_refused_before_the_work(monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # root may write anywhere
    with pytest.raises(InputError, match="read-only"):
        check_output(Path("new/out.csv"), False)


@pytest.mark.parametrize("bound", [False, True])
def test_an_atlas_that_is_a_mount_point_is_refused_at_once(run, atlas, monkeypatch, bound):
    def across(source, target):
        raise OSError(errno.EXDEV, "Invalid cross-device link")

    monkeypatch.setenv("REGIOTOOL_PROGRESS", "lines")
    if bound:
        monkeypatch.setattr(Path, "rename", across)
    else:
        monkeypatch.setattr(os.path, "ismount", lambda path: True)
    outcome = run("build", "-o", atlas, "--overwrite", *QUICK)
    assert outcome.status == 2
    assert outcome.err.startswith("Error: atlas is a disk or a mounted folder")


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_two_outputs_that_differ_by_case_are_one_on_windows_and_macos(monkeypatch, system):
    monkeypatch.setattr(sys, "platform", system)
    with pytest.raises(InputError, match="two outputs"):
        check_outputs(["Vazão.csv", "vaza\u0303o.CSV"], False)


def test_windows_waits_for_a_scanner_and_refuses_a_device(monkeypatch):
    replace, refusals = Path.replace, [PermissionError()] * 2

    def scanned(source, target):
        if refusals:
            raise refusals.pop()
        replace(source, target)

    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(Path, "replace", scanned)
    write("out.csv")
    assert Path("out.csv").read_text() == "new"
    with pytest.raises(InputError, match="not a name that this system allows"):
        write("nul.csv")


@posix
def test_a_scratch_folder_is_as_open_as_any_other():
    Path("plain").mkdir()
    with scratch.scratch_folder(Path(), "out") as folder:
        assert folder.stat().st_mode == Path("plain").stat().st_mode


@pytest.mark.parametrize("step", ["mkdir", "rmdir"])
def test_an_interrupt_as_a_scratch_folder_is_made_or_removed_leaves_nothing(monkeypatch, step):
    real = getattr(os, step)

    def interrupted(*arguments, **options):
        monkeypatch.setattr(os, step, real)
        if step == "mkdir":
            real(*arguments, **options)
        raise KeyboardInterrupt

    monkeypatch.setattr(os, step, interrupted)
    with pytest.raises(KeyboardInterrupt), scratch.scratch_folder(Path(), "out"):
        pass
    assert names() == ["sites.csv"]


def test_the_plugin_carries_the_licence_and_no_address(run):
    assert run("qgis-plugin", "-o", "plugin.zip").status == 0
    with zipfile.ZipFile("plugin.zip") as archive:
        assert archive.read("regiotool_qgis/LICENSE") == (DATA_DIR.parent / "LICENSE").read_bytes()
        assert b"@" not in archive.read("regiotool_qgis/metadata.txt")
