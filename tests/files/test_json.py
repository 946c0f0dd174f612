import json
from decimal import Decimal
from fractions import Fraction

import pytest

from fairness import InputError, Instance, instance_to_json, read_document
from fairness.files import parse_json, text

CLEAN = '{"costs": {"café": 0.1, "b": "1/3"}, "budgets": {"x": 1e2},\n"valuations": {"x": {"café": 2}}}'
EXPECTED = Instance({"x": {"café": 2, "b": 0}}, {"café": Fraction(1, 10), "b": Fraction(1, 3)}, {"x": 100})


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("é", "e\u0301", 1),
        CLEAN.replace("costs", "Costs"),
        f"```json\n{CLEAN}\n```\n",
        json.dumps(instance_to_json(EXPECTED)),
    ],
)
def test_the_same_instance(content, read):
    assert read(content).instance == EXPECTED


def with_key(pair):
    return '{"valuations": [[1, 2], [3, 4]], ' + pair + "}"


BAD = [
    ("", "the file is empty"),
    ("\ufeff \n", "the file is empty"),
    ('{"valuations": [[1]', "line 1, column 20: not valid JSON: the text ends too early"),
    ('{"valuations": [[1],\n]}', "no comma after the last item"),
    ("// note\n{}", "line 1, column 1: not valid JSON: it allows no comments"),
    ("{'valuations': 1}", "double quotes"),
    ("[[1, 2]]", "top level: expected an object"),
    ("{}", "the key 'valuations' is missing"),
    ('{"valuations": []}', "at least one agent"),
    ('{"valuations": {"a": {"g": 1, "g": 2}}}', "valuations['a']['g']: this key is given twice"),
    (with_key('"Valuations": []'), "valuations: this key is given twice"),
    ('{"valuations": [[1, NaN]]}', "valuations[entry 1][entry 2]: expected a finite number, got NaN"),
    ('{"valuations": [[-Infinity]]}', "got -Infinity"),
    ('{"valuations": [["inf"]]}', "valuations['1']['1']: expected a finite number"),
    ('{"valuations": [[1e999999999]]}', "at most 400 digits"),
    ('{"valuations": [[1e-99999999999999999999999]]}', "at most 400 digits"),
    ('{"valuations": [["1e999999999"]]}', "at most 400 digits"),
    ('{"valuations": [[' + "9" * 100_000 + "]]}", "at most 400 digits"),
    ("[" + "1," * 2_000_001, "at most 2,000,000 entries"),
    ('{"valuations": [[-1]]}', "must not be negative"),
    ('{"valuations": [[true]]}', "expected a number"),
    ('{"valuations": [["1/0"]]}', "divides by zero"),
    ('{"valuations": [[1, 2], [3]]}', "valuations['2']: has 1 entries, expected 2"),
    ('{"valuations": ' + "[" * 100_000, "nested at most 50 deep"),
    (with_key('"_": ' + "[" * 60 + "]" * 60), "nested at most 50 deep"),
    (r'{"valuations": {"\ud800": [1]}}', "lone surrogate"),
    (with_key('"costs": [1, 1]'), "costs are given without budgets"),
    (with_key('"budget": [1, 1]'), "unknown key 'budget'; did you mean 'budgets'?"),
    (with_key('"format": 1, "cost": [1, 1]'), "did you mean 'costs'?"),
    (with_key('"claim": "x", "alocation": []'), "did you mean 'allocation'?"),
    (with_key('"max_items": 1'), "unknown key 'max_items'"),
    (with_key('"agent_capacities": [1, 1]'), "'agent_capacities': this constraint is not modelled"),
    (with_key('"format": 1, "item_conflicts": {"1": ["2"]}'), "'item_conflicts': this constraint is not modelled"),
    (with_key('"allocation": {"zed": []}'), "allocation: unknown agent 'zed'"),
    (with_key('"allocation": [[3], []]'), "allocation['1']: unknown good '3'"),
    (with_key('"allocation": [[1], [1]]'), "good '1' is given twice"),
    (b"PK\x03\x04\x00", "save the sheet as CSV"),
    ('{"valuations": {"é": [1], "'.encode() + b'\xe9": [1]}}', "line 1: byte 0xE9 is not UTF-8"),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=[message for _, message in BAD])
def test_refusals(content, message, refusal):
    assert message in refusal(content)


def test_paths_that_cannot_be_read(tmp_path):
    for path, cause in ((tmp_path, "is a directory"), (tmp_path / "none", "No such file"), ("a\0b", "null byte")):
        with pytest.raises(InputError, match=cause):
            read_document(path)


def test_the_size_limit(refusal, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 2**20)
    assert refusal(CLEAN + " " * 2**20) == "a file may have at most 1 MiB"


def test_our_own_files_keep_their_other_keys_exactly(read):
    document = read(with_key('"format": "f", "found": {"alpha": 0.1}, "allocation": [[2], [1]]'))
    assert document.extras == {"format": "f", "found": {"alpha": Decimal("0.1")}}
    assert document.allocation == {"1": ("2",), "2": ("1",)}


def test_parse_json():
    assert parse_json(b'\xef\xbb\xbf{"a": [1, 0.1, null]}', "state") == {"a": [1, Decimal("0.1"), None]}
    with pytest.raises(InputError, match=r"^state: a: this key is given twice$"):
        parse_json('{"a": 1, "a": 1}', "state")
