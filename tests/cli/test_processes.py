"""Work that is shared with helper processes gives what one process gives."""

import multiprocessing
import os
import time
from pathlib import Path

import numpy as np
import pytest

import regiotool as rt
from regiotool.base.processes import helper_count, shared
from regiotool.errors import InputError
from regiotool.formats.records.daily import read_records


@pytest.fixture(autouse=True)
def _one_helper(monkeypatch):
    monkeypatch.setenv("REGIOTOOL_PROCESSES", "2")


def until_a_helper_has_worked(folder, in_helper):
    """Work that keeps this process at its first task until a helper has taken one."""
    here = os.getpid()

    def work(task):
        if os.getpid() != here:
            (folder / "taken").touch()
            return in_helper(task)
        while not (folder / "taken").exists():
            time.sleep(0.01)
        return task, "here"

    return work


def test_results_come_in_order_from_both(tmp_path):
    work = until_a_helper_has_worked(tmp_path, lambda task: (task, "there"))
    tasks, places = zip(*shared(work, range(9)), strict=True)
    assert (tasks, set(places)) == (tuple(range(9)), {"here", "there"})


@pytest.mark.parametrize("failure", [lambda _: 1 / 0, lambda _: os._exit(9)], ids=["error", "kill"])
def test_what_a_helper_fails_is_done_here_and_later_work_has_a_helper_again(tmp_path, failure):
    work = until_a_helper_has_worked(tmp_path, failure)
    assert list(shared(work, range(4))) == [(task, "here") for task in range(4)]
    (tmp_path / "taken").unlink()
    test_results_come_in_order_from_both(tmp_path)


def test_an_error_is_raised_as_without_helpers():
    with pytest.raises(InputError, match="head_m"):
        list(shared(lambda head_m: rt.Plant(head_m, 1), [5, 4, -3, 2]))


def test_validation_is_the_same_in_two_processes(monkeypatch):
    atlas = rt.build_atlas(None, rt.AtlasSources(variables=["mlt"]))
    both = rt.validate_atlas(atlas, schemes=[]).to_frame()
    monkeypatch.setenv("REGIOTOOL_PROCESSES", "1")
    assert both.equals(rt.validate_atlas(atlas, schemes=[]).to_frame())


def test_a_helper_follows_this_process_to_another_folder(tmp_path, monkeypatch):
    for name in ("first", "second"):
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        work = until_a_helper_has_worked(tmp_path / name, lambda task: (task, Path.cwd()))
        assert {folder for _, folder in shared(work, range(4))} == {"here", Path.cwd()}


def test_many_records_are_read_the_same_in_two_processes(real, monkeypatch):
    both = read_records([real / "santa-catarina" / "hidroweb"])
    monkeypatch.setenv("REGIOTOOL_PROCESSES", "1")
    alone = read_records([real / "santa-catarina" / "hidroweb"])
    assert (both.counts, both.warnings) == (alone.counts, alone.warnings)
    for code, record in alone.records.items():
        assert np.array_equal(both.records[code].values, record.values, equal_nan=True)


def test_a_worker_of_the_callers_own_pool_starts_no_helpers():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert (helper_count(), pool.apply(helper_count)) == (1, 0)
