"""Maximum Nash welfare through OR-Tools CP-SAT, whose reasoning is in integers.

The model is a relaxation: tangents bound each logarithm from above, and numbers too long for it are
rounded in the agents' favour. So each answer is checked exactly and then ruled out, and the record is
proven only when the model says that nothing else reaches its logarithm.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from fairness.bundles import Bundles
from fairness.lots import held, total
from fairness.solving.logs import UNIT, log_down, log_up
from fairness.solving.progress import Deadline, Record, values_of

# A value times the steepest tangent then stays far below 2**63.
_MAX_VALUE = 2**24
# So does the cost of all copies in a budget row.
_MAX_BUDGET = 2**40


def prove(record: Record, deadline: Deadline) -> None:
    """Improve the record and lower its ceiling, until it is proven or time is up."""
    model = _Model(record)
    model.rule_out(record.bundles)
    while not record.proven and not deadline.passed:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1  # the same instance then gets the same answer
        solver.parameters.max_time_in_seconds = deadline.left
        solver.parameters.catch_sigint_signal = False
        solver.parameters.absolute_gap_limit = 0
        floor = record.floor
        model.model.add(sum(model.logs) >= floor - model.shift)
        status = _solve_interruptibly(solver, model)
        if status == cp_model.INFEASIBLE:
            record.cap(floor - 1)
        elif status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            record.cap(math.ceil(solver.best_objective_bound) + 1 + model.shift)
            kinds = range(len(model.counts))
            model.learn(record.market.deal([solver.value(row.get(k, 0)) for k in kinds] for row in model.holds))
        else:
            return


class _StopOnRepeat(cp_model.CpSolverSolutionCallback):
    """CP-SAT can keep one allocation and raise its logarithms by a unit at a time, billions of times.

    Stopping gets that allocation ruled out instead.
    """

    def __init__(self, values: list[cp_model.IntVar]) -> None:
        super().__init__()
        self._values = values
        self._seen: set[tuple[int, ...]] = set()

    def on_solution_callback(self) -> None:
        values = tuple(self.value(value) for value in self._values)
        if values in self._seen:
            self.stop_search()
        self._seen.add(values)


def _solve_interruptibly(solver: cp_model.CpSolver, model: _Model) -> object:
    """Python handles Ctrl-C only between its own instructions, so the solver gets a thread."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve, model.model, _StopOnRepeat(model.values))
        try:
            while not future.done():
                wait([future], 0.1)
        finally:
            while not future.done():  # a request to stop is lost if the search has not begun
                solver.stop_search()
                wait([future], 0.02)
        return future.result()


class _Model:
    """The number of copies for each agent and wanted kind, and for each agent a logarithm under its tangents."""

    def __init__(self, record: Record) -> None:
        self.record, market = record, record.market.one_each
        self.counts = record.market.copies(record.market.everything)
        self.model = model = cp_model.CpModel()
        self.holds = [
            {k: model.new_int_var(0, self.counts[k], "") for k, value in enumerate(row) if value}
            for row in market.values
        ]
        for kind, count in enumerate(self.counts):
            model.add(sum(row[kind] for row in self.holds if kind in row) <= count)
        #: What one step of each agent's value in the model is really worth.
        self.steps = [
            -(-int(total(record.market, row, record.market.everything)) // _MAX_VALUE) for row in market.values
        ]
        self.shift = sum(log_up(step) for step in self.steps if step > 1)
        self.values: list[cp_model.IntVar] = []
        self.logs: list[cp_model.IntVar] = []
        twins: dict[Hashable, int] = {}
        for i, now in enumerate(values_of(record.market, record.bundles)):
            self._add_agent(i, now)
            if (twin := twins.get(profile := (market.budgets[i], market.values[i]))) is not None:
                model.add(self.values[twin] >= self.values[i])
            twins[profile] = i
        model.maximize(sum(self.logs))

    def _add_agent(self, agent: int, now: int) -> None:
        market, model, holds, step = self.record.market.one_each, self.model, self.holds[agent], self.steps[agent]
        coin = int(market.budgets[agent]) // _MAX_BUDGET + 1
        costs = [market.costs[g] // coin for g in holds]
        model.add(cp_model.LinearExpr.weighted_sum(list(holds.values()), costs) <= market.budgets[agent] // coin)
        worth = [-(-market.values[agent][g] // step) for g in holds]
        top = sum(each * self.counts[k] for k, each in zip(holds, worth))
        self.values.append(value := model.new_int_var(1, top, ""))
        model.add(value == cp_model.LinearExpr.weighted_sum(list(holds.values()), worth))
        self.logs.append(model.new_int_var(0, log_up(top), ""))
        # Tangents are dense near her present value and sparse elsewhere.
        near = [now / step * math.exp(0.004 * k * (1 + abs(k) / 3)) for k in range(-24, 25)]
        for point in {min(top, max(1, round(x))) for x in [*near, *(2**k for k in range(25))]}:
            self._add_tangent(agent, point)

    def _add_tangent(self, agent: int, point: int) -> None:
        slope = UNIT // point
        self.model.add(self.logs[agent] <= slope * self.values[agent] + log_up(UNIT) - log_down(slope) - UNIT)

    def learn(self, bundles: Bundles) -> None:
        """Take in one of the model's solutions, so that it does not come again."""
        market, affordable = self.record.market, True
        for holds, bundle, budget in zip(self.holds, bundles, market.budgets):
            if total(market, market.one_each.costs, bundle) > budget:
                self._one_of([holds[kind] < count for kind, count in held(market, bundle).items()])
                affordable = False
        if affordable:
            self.record.offer(bundles)
            self.rule_out(bundles)

    def rule_out(self, bundles: Bundles) -> None:
        """From now on somebody must do better than with these bundles, which do not beat the record."""
        gains = []
        for i, value in enumerate(values_of(self.record.market, bundles)):
            self._add_tangent(i, -(-value // self.steps[i]))
            if self.steps[i] == 1:
                gains.append(self.values[i] > value)
            else:
                has = self.record.market.copies(bundles[i])
                gains += [x > has[kind] for kind, x in self.holds[i].items() if has[kind] < self.counts[kind]]
        self._one_of(gains)

    def _one_of(self, conditions: Sequence[cp_model.BoundedLinearExpression | bool]) -> None:
        switches = [self.model.new_bool_var("") for _ in conditions]
        for condition, switch in zip(conditions, switches):
            self.model.add(condition).only_enforce_if(switch)
        self.model.add_bool_or(switches)
