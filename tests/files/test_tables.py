from fractions import Fraction
from random import Random

import pytest

from fairness import InputError, Instance

ROWS = [
    ["agent", "budget", "piano", "café table"],
    ["cost", "", "1400", "120.5"],
    ["Ann", "1500", "9", "2.5"],
    ["Zoë", "200", "5", "0"],
]
EXPECTED = Instance({"Ann": [9, 2.5], "Zoë": [5, 0]}, {"piano": 1400, "café table": 120.5}, [1500, 200])


def joined(rows=ROWS, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in rows)


CLEAN = joined()
GERMAN = joined(delimiter=";").replace(".", ",")

SAME = {
    "clean": CLEAN,
    "tabs": joined(delimiter="\t"),
    "transposed": joined(zip(*ROWS)),
    "empty corner": CLEAN.replace("agent", ""),
    "money last": joined([[row[0], *row[2:], row[1]] for row in (ROWS[0], *ROWS[2:], ROWS[1])]),
    "names last": joined([[*row[1:], row[0]] for row in ROWS]),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": joined(delimiter="\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "separate accents": CLEAN.replace("ë", "e\u0308"),
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1400", "1.400,00 €").replace("1500", "1.500 EUR"),
    "thousands spaces": GERMAN.replace("1400", "1\u202f400"),
    "thousands commas": CLEAN.replace("1400", '"$1,400"').replace("1500", '"$ 1,500.00"'),
    "other digits": CLEAN.replace("1400", "１４００").replace("2.5", "5/2").replace("200", "2.0E+02"),
    "letter case and units": CLEAN.replace("budget", "BUDGET (€)").replace("cost", "Costs:"),
    "title": "Budget,,,\nExported,2024\n,,,\n" + CLEAN,
    "declared separator": "sep=;\n" + GERMAN,
    "empty rows and columns": CLEAN.replace("\n", ",,\n,,,\n  \n"),
    "spaces and quotes": joined([[f' "{cell} "' for cell in row] for row in ROWS]),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_instance_and_no_warning(name, read):
    document = read(SAME[name])
    assert (document.instance, document.warnings) == (EXPECTED, ())


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN.encode("cp1252"), "read as cp1252"),
        (CLEAN + "Total,1700,14,2.5\n", "'Total' is left out"),
        (joined([[*row, "Notes" if row is ROWS[0] else "ok"] for row in ROWS]), "'Notes' is left out"),
        (CLEAN.replace("5,0", "5,"), "line 4, column 4: an empty value counts as 0"),
        (CLEAN.replace("cost,", "cost,1700"), "where cost meets budget"),
    ],
)
def test_the_same_instance_with_a_warning(content, warning, read):
    document = read(content)
    assert document.instance == EXPECTED and len(document.warnings) == 1 and warning in document.warnings[0]


BAD = [
    (CLEAN.replace("9,2.5", "9"), "line 3: has 3 cells, but the header on line 1 has 4"),
    (CLEAN.replace("2.5", "2,5"), "line 3: has 5 cells"),
    (CLEAN.replace("1400", ""), "line 2, column 3: expected a finite number, got an empty cell"),
    (CLEAN.replace("2.5", "#DIV/0!"), "line 3, column 4: expected a finite number, got '#DIV/0!'"),
    (CLEAN.replace("2.5", "NaN"), "expected a finite number"),
    (CLEAN.replace("2.5", "10²"), "expected a finite number"),
    (CLEAN.replace("2.5", "1 2"), "expected a finite number"),
    (CLEAN.replace("2.5", "−€2"), "must not be negative"),
    (CLEAN.replace("2.5", "1e999999999"), "at most 400 digits"),
    (CLEAN.replace("2.5", '"2,5"'), "needs a decimal comma, but '120.5' at line 2, column 4"),
    (CLEAN.replace("1400", "$1400").replace("200", "€200"), "different currencies"),
    (CLEAN.replace("Ann", '"Ann'), "line 3: a quoted cell is not closed"),
    (CLEAN.replace("Zoë", "Ann"), "line 4, column 1: 'Ann' is given twice"),
    (CLEAN.replace("Zoë", ""), "expected the name of the agent"),
    (CLEAN + "price,,1,1\n", "'price' is given twice"),
    (CLEAN + "capacity,,1,2\n", "'capacity': this constraint is not modelled"),
    (CLEAN.replace("cost", "outlay"), "found 'budget', but the table has no 'cost'"),
    (CLEAN.replace("cost", "cots").replace("budget", "budgte"), "found 'budgte'"),
    (joined(ROWS[:2]), "has no agents"),
    (joined([ROWS[2], *ROWS]), "line 1: numbers above the header"),
    ("just some words\n", "not a table"),
    (CLEAN + "owner,,Bob,\n", "line 5, column 3: unknown agent 'Bob'"),
    ("a,1\n" * 20_001, "at most 20,000 rows"),
    ("a," + "," * 2_000_001, "at most 2,000,000 cells"),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=[message for _, message in BAD])
def test_refusals(content, message, refusal):
    assert message in refusal(content)


def test_an_ambiguous_number_needs_the_option(read, refusal):
    content = "agent;budget;a\ncost;;1.400\nx;2;3\n"
    assert refusal(content) == "line 2, column 3: '1.400' could be 1.400 or 1400; give --decimal . or --decimal ,"
    assert read(content, decimal=",").instance.costs == (1400,)
    assert (
        read(content, decimal=".").instance.costs == read(content.replace(";", ",")).instance.costs == (Fraction(7, 5),)
    )
    assert "decimal point" in read(content.replace(";", "\t")).warnings[0]


@pytest.mark.parametrize(("name", "encoding"), [("Зоя", "cp1251"), ("Paweł i Łucja", "cp1250"), ("山田", "shift_jis")])
def test_another_code_page_needs_the_option(name, encoding, read, refusal):
    content = CLEAN.replace("Zoë", name).replace("é", "e").encode(encoding)
    assert "line 4" in refusal(content) and "--encoding" in refusal(content)
    assert read(content, encoding=encoding).instance.agents == ("Ann", name)
    assert refusal(content, encoding="rot13") == "unknown text encoding 'rot13'"


@pytest.mark.parametrize("content", ["My title\n,a,b\nx,1,2\ny,3,4\n", "item;x;y\na;1;3\nb;2;4\n"])
def test_a_table_without_money(content, read):
    document = read(content)
    assert document.instance == Instance({"x": {"a": 1, "b": 2}, "y": {"a": 3, "b": 4}})
    assert "nobody is constrained" in document.warnings[-1]


def test_an_allocation_row(read):
    assert read(CLEAN + "Owner,,ann,\n").allocation == {"Ann": ("piano",), "Zoë": ()}


SPLIDDIT = "2 3\r\n\r\n  10\t   0\t 990\r\n 500\t 250\t 250\r\n\r\n1 1 1"


@pytest.mark.parametrize("content", [SPLIDDIT, SPLIDDIT.removesuffix("1 1 1"), SPLIDDIT.encode("utf-16")])
def test_spliddit(content, read):
    assert read(content).instance == Instance([[10, 0, 990], [500, 250, 250]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SPLIDDIT.replace("1 1 1", "1 0 1"), "line 6, column 2: expected a whole number of copies"),
        (SPLIDDIT.replace("\t 990", ""), "line 3: has 2 numbers, expected 3"),
        (SPLIDDIT.replace("2 3", "5 3"), "has 3 rows of numbers, expected 5"),
        (SPLIDDIT.replace("2 3", "3 3"), "a row of values is missing"),
        ("999999999 999999999\n", "at most 1,000 agents"),
        ("two three\n", "the first line must give"),
    ],
)
def test_spliddit_refusals(content, message, refusal):
    assert message in refusal(content, "a.instance")


def test_damaged_files_raise_nothing_but_input_errors(read):
    random, refused = Random(0), 0
    samples = [CLEAN, GERMAN, SAME["transposed"], SPLIDDIT, ",a,b\nx,1,2\n", '{"valuations": {"a": [1, 0.5]}}']
    pieces = [*',;\t\n"0.-e[{ ', "", "cost", "budget", "total", "owner", "\0", "€", "sep=", "²"]
    for _ in range(3000):
        content = random.choice(samples)
        for _ in range(random.randint(1, 4)):
            at = random.randrange(len(content) + 1)
            content = content[:at] + random.choice(pieces) + content[at + random.choice((0, 0, 1, 6, 99)) :]
        try:
            assert read(content).instance.agents
        except InputError as error:
            refused += 1
            assert "\n" not in str(error)
    assert 300 < refused < 2900
