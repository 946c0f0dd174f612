"""The names in a form's export, where each label repeats the question: "How many points? [Piano]"."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from fairness.keywords import mentions, role

# As Google Forms and LimeSurvey write it; as Qualtrics and Jotform do; and as people do.
_FORMS = (
    re.compile(r"(.+?) ?\[([^\[\]]+)\]", re.DOTALL),
    re.compile(r"(.+\?)(?: [-–>]+ |[.:/] ?| )([^(?][^?]*)", re.DOTALL),
    re.compile(r"(.+?)(?: - | – | >> |: )(.+)", re.DOTALL),
    re.compile(r"(.+?) ?\(([^()]+)\)", re.DOTALL),
)
# No form has longer questions, and the patterns are slow on long text.
_LONGEST = 1_000


def answer_names(labels: Sequence[str]) -> dict[str, str]:
    """The name in each label that shares its question with another.

    >>> answer_names(["Age", "How many points? [Piano]", "How many points? [Desk]"])
    {'How many points? [Piano]': 'Piano', 'How many points? [Desk]': 'Desk'}
    """
    for form in _FORMS:
        parts = {text: match.groups() for text in labels if len(text) < _LONGEST and (match := form.fullmatch(text))}
        asked = Counter(question for question, _ in parts.values())
        parts = {text: part for text, part in parts.items() if asked[part[0]] > 1 and not _is_money(part[0])}
        questions = {question for question, _ in parts.values()}
        alone = all(text in parts or role(text) for text in labels)
        about_values = form is _FORMS[0] or all("value" in mentions(question) for question in questions)
        if parts and (all("?" in question for question in questions) or (alone and about_values)):
            return {text: name.strip() for text, (_, name) in parts.items()}
    return _in_one_sentence([text for text in labels if len(text) < _LONGEST and not role(text)])


def _in_one_sentence(labels: Sequence[str]) -> dict[str, str]:
    """Labels that differ only in the name, such as "What is the Piano worth to you?" or "Points for Piano"."""
    asking = [text for text in labels if text.endswith("?") and "value" in mentions(text)]
    said = {text: text.removesuffix("?").split() for text in asking or labels}
    before = _shared_start(list(said.values()))
    after = _shared_start([sentence[len(before) :][::-1] for sentence in said.values()])
    names = {text: " ".join(sentence[len(before) : len(sentence) - len(after)]) for text, sentence in said.items()}
    framed = asking or (len(before) > 1 and before[-1] == "for" and "value" in mentions(" ".join(before)))
    return names if framed and before and all(names.values()) else {}


def _is_money(question: str) -> bool:
    return role(question) in ("cost", "budget", "count", "total")


def _shared_start(sentences: list[list[str]]) -> list[str]:
    return [same[0] for same in takewhile(lambda same: len(set(same)) == 1, zip(*sentences))]
