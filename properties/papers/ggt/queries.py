"""The queries of the claims that `three_agent_runs.Lemma` declares, by id."""

from __future__ import annotations

from properties.smt.queries import Query

QUERIES: dict[str, Query] = {}
