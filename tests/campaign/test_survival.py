"""Real campaigns in real processes, stopped in every way."""

import json
import os
import resource
import signal
import socket

import psutil
import pytest

from counterexamples import Archive
from tests.support import eventually, launch

CAMPAIGN = ("fuzz", "thm2-efx", "thm2-values", "--fresh", "--seed", 3, "--cases", 30_000, "--json")
PLACES = ("--out", "state", "--archive", "found")
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}


def finish(process):
    try:
        out, err = process.communicate(timeout=120)
    finally:
        process.kill()
    assert "Traceback" not in err
    return process.returncode, out, err


def verdicts(process):
    status, out, _ = finish(process)
    assert status == 1
    return json.loads(out)["claims"]


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    return verdicts(launch(tmp_path_factory.mktemp("calm"), *CAMPAIGN, "--jobs", 1))


def under_way(folder):
    """Start the campaign, and return when it has stored a finding."""
    process = launch(folder, *CAMPAIGN, *PLACES, "--jobs", 2)
    eventually(lambda: [*folder.glob("found/*.json")])
    return process, psutil.Process(process.pid).children(recursive=True)


def gone(processes):
    def running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return eventually(lambda: not any(map(running, processes)))


@pytest.mark.parametrize("how", ["Ctrl-C", "kill -9"])
def test_a_stopped_campaign_resumes_to_the_same_end(tmp_path, undisturbed, how):
    process, workers = under_way(tmp_path)
    if how == "Ctrl-C":
        os.killpg(process.pid, signal.SIGINT)
    else:
        process.kill()
    assert finish(process)[0] == (130 if how == "Ctrl-C" else -9)
    assert gone(workers)
    assert Archive(tmp_path / "found").load()
    assert all(json.loads(path.read_text())["format"] for path in tmp_path.glob("state/*.json"))
    resumed = verdicts(launch(tmp_path, "fuzz", "--resume", "--out", "state", "--json"))
    assert resumed == undisturbed


def test_a_dead_worker_changes_nothing(tmp_path, undisturbed):
    process, workers = under_way(tmp_path)
    next(worker for worker in workers if "spawn_main" in " ".join(worker.cmdline())).kill()
    assert verdicts(process) == undisturbed


def test_a_full_disk_loses_nothing(tmp_path, undisturbed):
    """A limit on file size lets the first state through, and makes a later write fail half way."""
    process = launch(
        tmp_path, *CAMPAIGN, *PLACES, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))
    )
    status, _, err = finish(process)
    assert (status, "state/campaign.json" in err) == (3, True)
    assert {path.name for path in (tmp_path / "state").iterdir()} == {"campaign.json", "results.json"}
    assert verdicts(launch(tmp_path, "fuzz", "--resume", "--out", "state", "--json")) == undisturbed


def test_two_campaigns_share_an_archive_and_not_a_state(tmp_path):
    shared = ("fuzz", "thm2-values", "lemma7", "--fresh", "--jobs", 1, "--archive", "found", "--json")
    endless = launch(tmp_path, *shared, "--out", "a")
    try:
        eventually((tmp_path / "a" / "campaign.json").exists)
        other = finish(launch(tmp_path, *shared, "--out", "b", "--seed", 1, "--cases", 3000))
        intruder = finish(launch(tmp_path, "fuzz", "--resume", "--out", "a"))
    finally:
        endless.terminate()
    assert finish(endless)[0] == 130
    assert [row["verdict"] for row in json.loads(other[1])["claims"]] == ["refuted"] * 2
    assert {found.claim for found in Archive(tmp_path / "found").load().values()} == {"thm2-values", "lemma7"}
    assert intruder[0] == 2
    assert "another campaign is running" in intruder[2]


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_results(tmp_path, undisturbed):
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path / "dask", **LOOPBACK) as cluster:
        process = launch(tmp_path, *CAMPAIGN, *PLACES, "--scheduler", cluster.scheduler_address)
        eventually(lambda: [*tmp_path.glob("found/*.json")])
        assert not psutil.Process(process.pid).children()
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        assert verdicts(process) == undisturbed

        (tmp_path / "lazy.py").write_text("def allocate(instance):\n    return {'1': instance.goods}\n")
        own = ("--algorithm", "lazy.py:allocate", "--cases", 200, "--scheduler", cluster.scheduler_address, "--json")
        assert verdicts(launch(tmp_path, "fuzz", *own))[0]["verdict"] == "refuted"

        process = launch(tmp_path, "fuzz", "thm2-efx", "--out", "orphan", "--scheduler", cluster.scheduler_address)
        eventually(lambda: (path := tmp_path / "orphan" / "results.json").exists() and '"swap"' in path.read_text())
    status, _, err = finish(process)
    assert (status, "lost the scheduler" in err) == (3, True)


@pytest.mark.slow
def test_a_worker_with_another_release_is_set_aside(tmp_path):
    from distributed import LocalCluster

    (other := tmp_path / "other" / "efxlab-0.0.1.dist-info").mkdir(parents=True)
    (other / "METADATA").write_text("Name: efxlab\nVersion: 0.0.1\n")
    with LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path / "dask", **LOOPBACK) as cluster:
        with cluster.get_client() as client:
            odd = min(client.nthreads())
            client.run(lambda folder: __import__("sys").path.insert(0, folder), str(other.parent), workers=[odd])
        for flags in (("thm2-efx", "--cases", 4000), ("--resume", "--cases", 8000)):
            status, out, err = finish(
                launch(tmp_path, "fuzz", *flags, "--scheduler", cluster.scheduler_address, "--json")
            )
            assert (status, json.loads(out)["claims"][0]["cases"]) == (0, flags[-1])
            assert f"the worker {odd} is set aside: it has efxlab 0.0.1" in err


@pytest.mark.slow
@pytest.mark.parametrize("listening", [False, True])
def test_a_scheduler_that_does_not_answer_gets_one_line(tmp_path, listening):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        status, _, err = finish(launch(tmp_path, "fuzz", "thm2-efx", "--scheduler", address))
    assert (status, len(err.splitlines())) == (2, 1)
    assert "cannot connect" in err


def test_an_interrupted_proof_reports_the_sizes_that_it_completed(tmp_path):
    process = launch(tmp_path, "prove", "lemma7-affordable", "--goods", 40, "--jobs", 1, "--export", "smt", "--json")
    eventually(lambda: len([*tmp_path.glob("smt/*/*.smt2")]) > 20)
    workers = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    status, out, _ = finish(process)
    (row,) = json.loads(out)["claims"]
    assert (status, row["verdict"]) == (130, "unknown")
    assert "no violation among all reals" in row["scope"]
    assert gone(workers)
