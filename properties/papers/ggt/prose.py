"""What the report says of this paper in words. The verdicts are never here: a cause shows only beside a refutation."""

from fairness.procedures.procedure2 import ALPHA

NOTATION = (
    "In the EFx-feasibility graph she is joined to a bundle if its vmax reaches the largest vmax of any of the bundles "
    "less one good. Strong EFx asks the same of her own bundle against the others'.",
    "X_i is a bundle of the paper's agent i, and s_i her set-aside good. The paper scales her values so that her "
    f"optimal bundle is worth 1; we keep the instance's units, and scale α instead. Unless stated, α = {ALPHA}.",
    "In Procedure 1 the envier, the paper's agent 1, is the one who EFx-envies; X_2 is the other's bundle.",
)

GISTS = {
    "Theorem 1": "Under budgets, EF1 can rule out Pareto efficiency, and any more than √½ of the best Nash welfare.",
    "Theorem 2": "Procedure 1 makes an allocation of two agents EFx; one loses nothing, the other half at most.",
    "Theorem 3": "For three agents, Procedure 2 is EFx and keeps a constant share of the best Nash welfare.",
}

CAUSES = {
    "thm1-instance-pareto": "Giving each agent one of the two small goods is both. Another instance is needed.",
    "thm1-three-goods": "Three goods never suffice for this impossibility.",
    "thm2-values": "The loop moves the goods that the envier values least, which the other agent may value most.",
    "lemma2-positive": "The loop can empty the envied bundle while both agents keep wanting the same part.",
    "lemma3": "The envier can be matched to what is left of the other's bundle, leaving the other less than half.",
    "lemma6": "Only when a best affordable subset leaves out a good worth 0.",
    "lemma7": "Only for a good that she cannot afford, and the paper uses it for no such good.",
    "lemma8": "Only if the optimum is recomputed without the set-aside goods.",
    "lemma11": "One rotation need not remove every envy cycle.",
    "lemma12-nsw": "Several agents can owe their monopoly value α to the same goods, so not each has α in the optimum.",
    "lemma15-efx-final": "Agent 2 can trade her bundle for part of X_1, and then EFx-envy what agent 3 keeps.",
    "proc4-terminates": "The pseudocode swaps on one-sided envy; the prose swaps on mutual envy.",
    "thm3-returns": "It calls Procedure 1, whose loop can end without a matching (Lemma 2).",
    "thm3-efx": "At the last return of Procedure 5, agent 2 can EFx-envy what agent 3 keeps (Lemma 15).",
    "thm3-nsw": "The number comes from Lemma 12. The theorem itself promises only some constant, and a smaller one "
    "takes its place: proc4-nsw comes to 1/1477.",
    "divisible-example": "Only by rounding.",
}
