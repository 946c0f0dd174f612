"""The queries of the claims that `lemmas.Lemma` declares, by id."""

from __future__ import annotations

from properties.smt.queries import AnySize, Query

# Three goods are set aside, and it takes two more to draw EFx-envy.
ENVY_FROM = 5

#: A bound on welfare can fail from `lemmas.goods_needed` of its power at α = 0.
QUERIES: dict[str, Query] = {
    "lemma12-efx-final": AnySize("theories.four", can_fail_from=ENVY_FROM),
    "lemma13-efx-final": AnySize("theories.three", can_fail_from=ENVY_FROM),
    "lemma14-efx-final": AnySize("theories.three", can_fail_from=ENVY_FROM),
    "lemma13-nsw": AnySize("theories.three_nsw", can_fail_from=16),
    "lemma14-nsw": AnySize("theories.three_nsw", can_fail_from=17),
    "lemma15-nsw": AnySize("theories.three_nsw", can_fail_from=36),
}
