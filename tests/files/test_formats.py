"""Workbooks, Markdown pages, Pabulib elections and DataFrames."""

import io
import zipfile
from fractions import Fraction
from random import Random

import openpyxl
import pandas as pd
import pytest

from fairness import InputError, Instance, solve
from fairness.files import workbook

ROWS = [["Item", "Cost", "Ines", "Omar"], ["Budget", None, 90, 60], ["Sofa", 70, 12, 0.1 + 0.2], ["Bike", 40.5, 0, 45]]
VALUES = {"Ines": {"Sofa": 12, "Bike": 0}, "Omar": {"Sofa": "0.3", "Bike": 45}}
ESTATE = Instance(VALUES, [70, 40.5], [90, 60])
ELECTION = """META
key;value
budget;900
vote_type;{kind}
PROJECTS
project_id;name;cost
7;"Park; north";500
8;Pool;600,50
VOTES
voter_id;vote;points
a;8,7;5,3
b;7;2
"""


def book(**sheets):
    made, data = openpyxl.Workbook(), io.BytesIO()
    made.remove(made.active)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    made.save(data)
    return data.getvalue()


def test_a_workbook_is_read_as_its_author_sees_it(read):
    document = read(book(Cover=[["Our estate"]], Bids=[[], *([None, *row] for row in ROWS)]))
    assert (document.instance, document.warnings) == (ESTATE, ())


def test_of_several_sheets_the_choice_is_told(read, refusal):
    data = book(Draft=[row[:3] for row in ROWS], Final=ROWS)
    assert "'Draft' is read, and not 'Final'" in read(data).warnings[0]
    assert read(data, sheet="final").instance == read(data, sheet=2).instance == ESTATE
    assert "there is no sheet 'Last'" in refusal(data, sheet="Last")


def test_a_formula_without_a_result_is_not_an_empty_cell(refusal):
    assert "cell C5: the formula '=C3*2' has no saved result" in refusal(book(A=[*ROWS, ["Vase", 1, "=C3*2", 4]]))


def test_a_workbook_is_limited_by_its_unpacked_size(refusal):
    data = io.BytesIO(book(A=ROWS))
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/photo", bytes(workbook.MAX_UNPACKED))
    assert "at most 32 MiB when unpacked" in refusal(data.getvalue())


def test_damaged_workbooks_raise_nothing_but_input_errors(read):
    data, random, refused = book(A=ROWS), Random(0), 0
    for _ in range(30):
        at = random.randrange(4, len(data))
        try:
            assert read(data[:at] + bytes([data[at] ^ 0xFF]) + data[at + 1 :]).instance == ESTATE
        except InputError:
            refused += 1
    assert refused > 10


def test_a_markdown_table_among_prose(read):
    page = """# Estate

Item | Cost | Ines | Omar
:--|--:|--:|--:
**Budget** | | 90 | 60
[Sofa](sofa.jpg) | 70 | 12 | 0.3
`Bike` | 40.5 | 0 | 45

Agreed in May.
"""
    assert read(page).instance == ESTATE
    assert read(page.replace("`Bike`", r"Bike \| red &amp; blue")).instance.goods == ("Sofa", "Bike | red & blue")


@pytest.mark.parametrize(
    ("kind", "values"),
    [("approval", ((1, 1), (1, 0))), ("cumulative", ((3, 5), (2, 0))), ("ordinal", ((1, 2), (1, 0)))],
)
def test_an_election(kind, values, read):
    document = read(ELECTION.format(kind=kind))
    assert (document.instance.values, document.instance.costs) == (values, (500, Fraction(1201, 2)))
    assert "Pabulib" in document.warnings[0] and "--budget" in document.warnings[0]
    told = read(ELECTION.format(kind=kind), budget=550, voters=1)
    assert (told.instance.budgets, told.warnings) == ((550,), ())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("b;7", "b;9", "line 12: unknown project '9'"), ("b;7", "a;7", "given twice"), ("budget;900\n", "", "'budget'")],
)
def test_a_faulty_election(old, new, message, refusal):
    assert message in refusal(ELECTION.format(kind="approval").replace(old, new))


def test_a_data_frame_keeps_its_labels():
    frame = pd.DataFrame({"Sofa": [12, 0.3], "Bike": [0, 45]}, index=["Ines", "Omar"])
    costs, budgets = pd.Series({"Sofa": 70, "Bike": 40.5}), pd.Series({"Omar": 60, "Ines": 90})
    assert Instance(frame, costs, budgets) == Instance(frame.T, costs, budgets) == ESTATE
    assert Instance(frame.reset_index(names="heir")) == Instance(VALUES)
    assert solve(frame).allocation == {"Ines": ("Sofa",), "Omar": ("Bike",)}


@pytest.mark.parametrize(
    ("shapes", "message"),
    [
        ((pd.DataFrame({"Sofa": [1, None]}, index=["a", "b"]),), r"valuations\['b'\]\['Sofa'\]"),
        ((pd.DataFrame({"Sofa": [1], "budget": [2]}),), "'budget' seems to be neither"),
        (([[1, 2], [2, 1]], [[1, 2], [2, 1]], [1, 1]), "^costs: costs that differ by agent"),
        (({"a": {"x": 1}}, {"a": {"x": 1}}, {"a": 1}), "^costs: costs that differ by agent"),
    ],
)
def test_the_real_cause_is_named(shapes, message):
    with pytest.raises(InputError, match=message):
        Instance(*shapes)


@pytest.mark.parametrize(
    ("last", "message"),
    [(["1" * 401], "line 201, column 201: a number may have at most 400"), (["1" * 900], "at most 400 digits")],
)
def test_a_late_fault_is_found_before_any_fraction_is_made(last, message, refusal, monkeypatch):
    monkeypatch.setattr("fairness.shapes._row", None)
    rows = [[f"a{i}", *(f"{i}.{g}" for g in range(200))] for i in range(200)]
    rows[-1][-1:] = last
    assert message in refusal("\n".join(map(",".join, [["agent", *(f"g{g}" for g in range(200))], *rows])))
