"""The plan and the coordinator, on a pool that finishes tasks in any order and loses some."""

from random import Random

from efxlab.engine import state
from efxlab.engine.coordinator import Coordinator
from efxlab.engine.plan import Plan, Progress, group_name
from efxlab.engine.pools import Done
from efxlab.engine.tasks import Confirm, Shard, Shrink
from efxlab.evidence.findings import Findings
from efxlab.own.code import OwnCode
from tests.support import CLAIMS, shipped


class Unruly:
    backlog = 1

    def __init__(self, size, seed, losses=0.0):
        self.size, self._random, self._losses, self._tasks = size, Random(seed), losses, []

    def submit(self, key, function, *args):
        self._tasks.append((key, function, args))

    def wait(self, seconds):
        key, function, args = self._tasks.pop(self._random.randrange(len(self._tasks)))
        return [Done(key, "lost") if self._random.random() < self._losses else Done(key, "ok", function(*args))]


def conduct(folder, ids, pool, progress, tick=lambda: None, patience=None):
    findings = Findings(folder)
    Coordinator(Plan([CLAIMS[id] for id in ids], progress, patience), findings, OwnCode(), pool).run(tick=tick)
    return findings


def test_results_do_not_depend_on_workers_order_losses_or_restarts(tmp_path, monkeypatch):
    monkeypatch.setattr("efxlab.engine.coordinator.WINDOW", 3)  # so that results feed back into the plan
    ids, calm = ["thm2-efx", "thm2-values", "lemma7"], Progress(5, cases=9500)
    first = conduct(tmp_path / "calm", ids, Unruly(1, 0), calm)
    assert {tally.cases for id, tally in calm.tallies.items() if id != "thm2-values"} == {9500}
    assert first.new == {"thm2-values", "lemma7"}

    saved, kinds, ticks = state.State(ids, "", True, "", Progress(5, cases=9500), 0.0, []), set(), iter(range(999))

    def crash_now_and_then():
        kinds.update(map(type, saved.progress.pending.values()))
        state.save(tmp_path, saved)
        if next(ticks) % 6 == 5:
            raise InterruptedError

    while True:
        try:
            conduct(tmp_path / "wild", ids, Unruly(4, 1, losses=0.2), saved.progress, crash_now_and_then)
            break
        except InterruptedError:
            assert state.load(tmp_path) == saved
            saved = state.load(tmp_path)
    assert saved.progress == calm
    assert kinds == {Shard, Confirm, Shrink}


def test_a_failure_found_many_times_is_one_finding_and_the_search_then_ends(tmp_path):
    progress = Progress(0)
    findings = conduct(tmp_path, ["lemma7"], Unruly(2, 0), progress, patience=2)
    assert progress.tallies["lemma7"].violations > 100
    assert [found.found["minimised"] for found in findings.archive.load().values()] == [True]


def test_a_violation_is_stored_before_it_is_shrunk(tmp_path):
    progress, seen = Progress(0, cases=1000), []

    def look():
        if any(isinstance(task, Shrink) for task in progress.pending.values()):
            seen.append(len([*tmp_path.glob("lemma7-*.json")]))

    conduct(tmp_path, ["lemma7"], Unruly(1, 0), progress, look)
    assert set(seen) == {1}


def test_effort_moves_away_from_what_is_refuted():
    claims = [CLAIMS["lemma7"], CLAIMS["thm2-efx"], CLAIMS["lemma2"]]
    plan = Plan(claims, Progress(0))
    plan.begin(shipped(id)[0] for id in ("lemma7", "lemma2"))
    for _ in range(200):
        plan.deal()
    shards = plan.progress.pending.values()
    assert 0 < plan.progress.shards[group_name(claims[0])] < 20
    assert sum("lemma2" in shard.ids for shard in shards) < sum("thm2-efx" in shard.ids for shard in shards) / 2
    assert {shard.engine for shard in shards} == {"bulk", "hypothesis"}


def test_a_task_that_kills_every_worker_ends_in_an_error(tmp_path):
    progress = Progress(0, cases=10)
    conduct(tmp_path, ["thm2-efx"], Unruly(1, 0, losses=1), progress)
    assert "workers died" in progress.tallies["thm2-efx"].error


def test_a_hypothesis_shard_repeats():
    shard = Shard(("lemma3",), "seed", 60, "hypothesis", ("lemma3",), ("lemma3",))
    first = shard.perform(CLAIMS, 0)
    assert first == shard.perform(CLAIMS, 0)
    assert first.tallies["lemma3"].cases == 60
