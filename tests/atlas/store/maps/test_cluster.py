import os
import signal
import socket

import numpy as np
import pytest

from regiotool.atlas.store import cluster
from regiotool.atlas.store.map_layers import write_maps
from regiotool.errors import InputError, RegiotoolError

distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=2,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=100,
    )


@pytest.fixture(scope="module")
def address():
    with local_cluster(2) as running:
        yield running.scheduler_address


def rasters(folder):
    return {path.name: path.read_bytes() for path in (folder / "rasters").iterdir()}


def test_rasters_are_identical_also_when_a_worker_is_killed(tmp_path, make_content, address):
    content, fuse = make_content("mlt", cell_m=60), tmp_path / "fuse"

    def waves(points):
        if points[:, 1].max() < 7_010_000:  # past the first row of tiles
            try:
                fuse.unlink()
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            except FileNotFoundError:
                pass
        return {"mlt": (np.sin(points[:, 0] / 9e3), np.cos(points[:, 1] / 7e3))}

    here = write_maps(tmp_path / "here", content, waves)
    assert write_maps(tmp_path / "there", content, waves, address) == here
    fuse.touch()
    assert write_maps(tmp_path / "killed", content, waves, address) == here
    assert not fuse.exists()
    assert rasters(tmp_path / "here") == rasters(tmp_path / "there") == rasters(tmp_path / "killed")


def test_a_failure_on_a_worker_is_one_message(tmp_path, make_content, address):
    with pytest.raises(RegiotoolError, match=r"cluster at .* failed \(ZeroDivisionError"):
        write_maps(tmp_path, make_content("mlt"), lambda points: 1 / 0, address)
    assert rasters(tmp_path) == {}


def test_a_scheduler_without_workers_is_given_up(tmp_path, make_content, planes, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    with local_cluster(0) as idle, pytest.raises(RegiotoolError, match="has had no worker"):
        write_maps(tmp_path, make_content("mlt"), planes, idle.scheduler_address)


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "http://127.0.0.1:{}", "127.0.0.1:x", " "])
def test_an_unreachable_scheduler_is_refused(monkeypatch, form):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="`scheduler`"):
            cluster.check_scheduler(form.format(deaf.getsockname()[1]))
