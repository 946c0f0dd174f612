"""One estate in the layouts that people and their programs give it. Each guess is told, and its flag overrules it."""

import re
import shlex
from argparse import ArgumentParser
from fractions import Fraction

import pytest

from efxlab.cli.reading import add_file_arguments, read_file
from fairness import InputError, Instance

AGENTS = ["Ines", "Omar", "Wen"]
GOODS = ["Sofa", "Bike", "Vase", "Tent"]
VALUES = [[12, 0, 7, 21], [30, 45, 8, 3], [9, 14, 26, 0]]
COSTS, BUDGETS = [70, 40, 15, 55], [90, 120, 60]
BY_GOOD = [list(column) for column in zip(*VALUES)]
BIDS = [(a, g, VALUES[i][k], COSTS[k], BUDGETS[i]) for i, a in enumerate(AGENTS) for k, g in enumerate(GOODS)]


def estate(agents=AGENTS, goods=GOODS, money=False, counts=None):
    valuations = {agent: dict(zip(goods, row)) for agent, row in zip(agents, VALUES)}
    return Instance(valuations, COSTS if money else None, BUDGETS if money else None, counts)


def by_agent(header, row):
    """In `row`, {n} is the name, {v} the values, {k} the row's number, and {b} the budget."""
    lines = [
        row.format(n=name, v=",".join(map(str, values)), k=k, b=budget, s=sum(values))
        for k, (name, values, budget) in enumerate(zip(AGENTS, VALUES, BUDGETS), 1)
    ]
    return "\n".join([header.format(",".join(GOODS)), *lines]).lstrip("\n") + "\n"


def by_good(header, row):
    """As `by_agent`, with {c} for the cost, {s} for the sum and {q} for a count."""
    lines = [
        row.format(n=name, v=",".join(map(str, values)), k=k, c=cost, s=sum(values), q=count)
        for k, (name, values, cost, count) in enumerate(zip(GOODS, BY_GOOD, COSTS, COUNTS), 1)
    ]
    return "\n".join([header.format(",".join(AGENTS)), *lines]).lstrip("\n") + "\n"


def bids(header, row, kept=BIDS):
    lines = [row.format(a=a, g=g, v=v, c=c, b=b, k=k) for k, (a, g, v, c, b) in enumerate(kept)]
    return "\n".join([header, *lines]).lstrip("\n") + "\n"


def asked(form):
    return ",".join(form.format(good) for good in GOODS)


COUNTS = [2, 1, 6, 2]
PLAIN, MONEY, COUNTED = estate(), estate(money=True), estate(counts=COUNTS)
NO_AGENTS, NO_GOODS, NO_NAMES = estate(agents="123"), estate(goods="1234"), estate("123", "1234")
ITEMS = by_good("Item,{}", "{n},{v}")
PRICED = by_good("Item,Cost,{}", "{n},{c},{v}") + "Budget,,90,120,60\n"
LONG = bids("agent,good,value,cost,budget", "{a},{g},{v},{c},{b}")

# The file, its reading, and what the warnings must name.
READINGS = {
    "corner": (by_good("Heirloom,{}", "{n},{v}"), PLAIN),
    "corner in German": (by_good("Gegenstand,{}", "{n},{v}"), PLAIN),
    "corner of both": (by_good("Item \\ Heir,{}", "{n},{v}"), PLAIN),
    "corner of both, turned": (by_agent("Heir/Item,{}", "{n},{v}"), PLAIN),
    "corner of neither": (by_agent("Points,{}", "{n},{v}"), PLAIN, "--rows goods"),
    "numbered heirs": (
        by_good(",Heir 1,Heir 2,Heir 3", "{n},{v}"),
        estate(["Heir 1", "Heir 2", "Heir 3"]),
    ),
    "id first": (by_good("No.,Item,{}", "{k},{n},{v}"), PLAIN, "'No.'"),
    "id as text": (
        by_good("SKU,Description,{}", "A-{k},{n},{v}"),
        estate(goods=["A-1", "A-2", "A-3", "A-4"]),
        "'Desc",
        "--rows agents",
    ),
    "id with gaps": (by_good("Item,Item ID,{}", "{n},{c}7,{v}"), PLAIN, "'Item ID'"),
    "id last": (by_agent("Name,{},#", "{n},{v},{k}"), PLAIN, "'#'", "--rows"),
    "lot": (by_good("Lot,Item,{}", "{c},{n},{v}"), PLAIN, "'Lot'"),
    "lot and description": (by_good("Lot,Description,{}", "{k},{n},{v}"), PLAIN, "'Lot'"),
    "unknown numbering": (by_good("Tag,Item,{}", "{k},{n},{v}"), PLAIN, "'Tag'"),
    "inventory number": (by_good("Item,Inv. no.,{}", "{n},10{k},{v}"), PLAIN, "'Inv. no.'"),
    "index": (by_agent(",agent,{}", "{k},{n},{v}"), PLAIN, "unlabelled"),
    "two indices": (by_agent(",Unnamed: 0,agent,{}", "{k},{k},{n},{v}"), PLAIN, "'Unnamed: 0'"),
    "index of a filtered frame": (by_agent(",agent,{}", "{b},{n},{v}"), PLAIN, "unlabelled"),
    "index and money": (
        by_good(",Item,Cost,{}", "{k},{n},{c},{v}") + "5,Budget,,90,120,60\n",
        MONEY,
        "unlabelled",
    ),
    "keyword among the ids": (by_good("ID,Item,Cost,{}", "{k},{n},{c},{v}") + "Budget,,,90,120,60", MONEY, "'ID'"),
    "keyword under cost": (PRICED.replace("Budget,,", ",Budget,"), MONEY),
    "R": (by_agent("{}", "{n},{v}"), PLAIN, "a cell short", "--rows"),
    "count": (by_good("Item,Qty,{}", "{n},{q},{v}"), COUNTED, "'Qty'"),
    "count first": (by_good("Anzahl,Name,{}", "{q},{n},{v}"), COUNTED, "'Anzahl'"),
    "count called number": (by_good("Item,Number,{}", "{n},{q},{v}"), COUNTED, "'Number'"),
    "count as a row": (by_agent(",{}", "{n},{v}") + "Copies,2,,6,2\n", COUNTED, "'Copies'", "an empty count"),
    "count and two costs": (
        by_good("Item,Qty,Total cost,Unit price,{}", "{n},{q},999,{c},{v}") + "Budget,,,,90,120,60\n",
        estate(money=True, counts=COUNTS),
        "'Qty'",
        "'Total cost'",
    ),
    "appraisal": (by_good("Item,Appraised value ($),{}", "{n},{c},{v}"), PLAIN, "'Appraised value ($)'"),
    "appraisal beside cost": (
        by_good("Item,Worth,Cost,{}", "{n},{s},{c},{v}") + "Budget,,,90,120,60\n",
        MONEY,
        "'Worth'",
    ),
    "details": (by_good("Room,Item,Year,{},Story", "Hall,{n},19{c},{v},old"), PLAIN, "'Room', 'Story'", "'Year'"),
    "summaries": (
        by_good("Item,{},Sum,Average", "{n},{v},{s},1.5") + "TOTAL,40,86,49,175,\nMean,10,21.5,12.25,,\n",
        PLAIN,
        "'Sum', 'Average'",
        "'TOTAL', 'Mean'",
    ),
    "unlabelled sums": (by_good("Item,{},", "{n},{v},{s}") + ",40,86,49,175\n", PLAIN, "unlabelled", "unlabelled"),
    "total in other words": (ITEMS + "Total for each of us,40,86,49\n", PLAIN, "'Total for each of us'"),
    "minimum and maximum": (ITEMS + "Min,0,3,0\nMax,21,45,26\n", PLAIN, "'Max', 'Min'"),
    "total cost": (PRICED + "Total cost,180,,,\n", MONEY, "'Total cost'"),
    "headings and a footer": (
        PRICED.replace("Vase", "Garage,,,,\nVase") + "\nSource: our notes\n",
        MONEY,
        "'Garage', 'Source: our notes'",
    ),
    "preamble": ("Estate,Aunt May\nVersion,3\n\n" + ITEMS, PLAIN),
    "header twice": (ITEMS.replace("Vase", "Item,Ines,Omar,Wen\nVase"), PLAIN),
    "header of two rows": ("Item,Bids,,\n" + by_good(",{}", "{n},{v}"), PLAIN),
    "row of units": (ITEMS.replace("Sofa", ",pts,pts,pts\nSofa"), PLAIN, "unlabelled"),
    "accounting": (re.sub(r",(\d+)", r", $\1.00 ", PRICED).replace("$0.00", "$-  "), MONEY),
    "accounting in euros": (re.sub(r",(\d+)", r", \1 € ", PRICED).replace(", 0 €", ", -   €"), MONEY),
    "no header": (by_agent("", "{n},{v}"), NO_GOODS, "--header 1", "--rows"),
    "no header but a title": ("Our bids\n" + by_agent("", "{n},{v}"), NO_GOODS, "--header 2", "--rows"),
    "no names": (by_agent("{}", "{v}"), NO_AGENTS, "--names 1", "--rows"),
    "bare": (by_agent("", "{v}"), NO_NAMES, "--header 1", "--names 1", "--rows"),
    "bare with spaces": (by_agent("", "{v}").replace(",", "  "), NO_NAMES, "--header 1", "--names 1", "--rows"),
    "numbers for names": (by_agent("agent,1,2,3,4", "{k},{v}"), NO_NAMES),
    "pandas without labels": (by_agent("0,1,2,3", "{v}"), estate("123", "0123"), "--header 0", "--names", "--rows"),
    "Google form": (
        by_agent("Timestamp,Email Address,Your name," + asked("Points? [{}]"), "3/{k}/2026 9:10,{k}@x.org,{n},{v}"),
        PLAIN,
        "'Timestamp', 'Email Address'",
    ),
    "anonymous form": (
        by_agent("Timestamp," + asked("Rate [{}]"), "2026-03-0{k} 09:10,{v}"),
        NO_AGENTS,
        "--names",
        "Time",
    ),
    "form in French": (
        by_agent("Horodateur,Qui es-tu ?," + asked("Tes points [{}]"), "0{k}/03/2026 09:10,{n},{v}"),
        PLAIN,
        "'Horodateur'",
    ),
    "form with other questions": (
        by_agent("Name,How old are you?," + asked("How much? - {}") + ",Anything else?", "{n},{b},{v},"),
        PLAIN,
        "'How old are you?'",
        "'Anything else?'",
    ),
    "Microsoft form": (
        by_agent("ID,Start time,Completion time,Email,Name,{}", "{k},3/1/26 9:10,3/1/26 9:1{k},anonymous,{n},{v}"),
        PLAIN,
        "'ID'",
        "'Start time', 'Completion time', 'Email'",
    ),
    "Qualtrics": (
        "StartDate,Q1,Q2_1,Q2_2,Q2_3,Q2_4\n"
        + by_agent(
            "Start Date,What is your name?,"
            + asked("Share 100 points - {}")
            + "\n"
            + ",".join(['{{"ImportId":"x"}}'] * 6),
            "2026-03-01 09:1{k},{n},{v}",
        ),
        PLAIN,
        "line 1 is left out",
        "'Start Date'",
    ),
    "SurveyMonkey": (
        "Respondent ID,Start Date,Name,How many points?,,,\n" + by_agent(",,Response,{}", "81{b},3/{k}/2026,{n},{v}"),
        PLAIN,
        "'Respondent ID'",
        "'Start Date'",
    ),
    "a question for each good": (
        by_agent("Timestamp,Name," + asked("What is the {} worth to you?"), "9:1{k},{n},{v}"),
        PLAIN,
        "'Timestamp'",
    ),
    "points for each good": (by_agent("Heir," + asked("Points for {}"), "{n},{v}"), PLAIN),
    "corner of one kind of good": (by_good("Antiques,{}", "{n},{v}"), PLAIN, "--rows agents"),
    "a hundred points each": (
        ",Ann,Bob\nSofa,70,5\nBike,30,95\n",
        Instance({"Ann": {"Sofa": 70, "Bike": 30}, "Bob": {"Sofa": 5, "Bike": 95}}),
        "--rows agents",
    ),
    "catalogue number": (by_good("Item,Catalogue number,{}", "{n},{c}3,{v}"), PLAIN, "'Catalogue number'"),
    "student id": (by_agent("Student ID,Name,{}", "20{b},{n},{v}"), PLAIN, "'Student ID'"),
    "sum on top": (ITEMS.replace("Sofa", "Whole estate,40,86,49\nSofa"), PLAIN, "'Whole estate'"),
    "check sum": (by_agent("Heir,{},Check", "{n},{v},{s}"), PLAIN, "'Check'"),
    "count of entries": (ITEMS + "Count,4,4,4\n", PLAIN, "'Count'"),
    "drawn": ("+---+---+\n" + ITEMS.replace(",", " | ").replace("Sofa", "----+----\nSofa"), PLAIN),
    "bids": (LONG, MONEY),
    "bids under a row of units": (LONG.replace("budget\n", "budget\n,,-,$,$\n"), MONEY),
    "one bid each": (
        "Name,Item,Bid\nAnn,Sofa,1\nBob,Bike,2\n",
        Instance({"Ann": {"Sofa": 1}, "Bob": {"Bike": 2}}),
        "worth 0 to her",
    ),
    "bids in another order": (bids("Price,Bid,Lot,Bidder,Budget", "{c}.00,{v},{g},{a},{b}"), MONEY),
    "bids with ids": (bids(",user_id,item_id,rating", "{k},{a},{g},{v}"), PLAIN, "--treat item_id=agent", "unlabelled"),
    "bids from a form": (bids("Timestamp,Name,Item,Points", "9:1{k},{a},{g},{v}"), PLAIN, "'Timestamp'"),
    "bids in unknown words": (bids("Kto,Co,Ile", "{a},{g},{v}"), PLAIN, "--treat Co=agent"),
    "bids without a header": (bids("", "{a},{g},{v}"), PLAIN, "--header 1", "--treat 2=agent"),
    "bids and a total": (LONG + "Total,,175,,\n", MONEY, "'Total'"),
    "bids that are not all made": (
        bids(
            "agent,good,value,cost,budget", "{a},{g},{v},{c},{b}", [bid for bid in BIDS if bid[2] or bid[0] == "Ines"]
        ),
        MONEY,
        "worth 0 to her (1 in all)",
    ),
    "melted": (
        bids("agent,variable,value", "{a},{g},{v}")
        + "".join(f"cost,{g},{c}\n" for g, c in zip(GOODS, COSTS))
        + "".join(f"{a},budget,{b}\n" for a, b in zip(AGENTS, BUDGETS)),
        MONEY,
    ),
}


def guesses(document):
    return [line for line in document.warnings if "nobody is constrained" not in line]


@pytest.mark.parametrize("name", READINGS)
def test_the_reading_and_a_line_for_each_guess(name, read):
    content, expected, *told = READINGS[name]
    document = read(content, "input.csv")
    assert document.instance == expected
    assert len(guesses(document)) <= len(told)
    assert all(any(words in line for line in guesses(document)) for words in told)


@pytest.fixture
def with_flags(tmp_path):
    def with_flags(content, flags):
        (tmp_path / "input.csv").write_text(content, encoding="utf-8")
        parser = ArgumentParser()
        add_file_arguments(parser)
        return read_file(parser.parse_args([str(tmp_path / "input.csv"), *shlex.split(flags)]))

    return with_flags


@pytest.mark.parametrize("name", READINGS)
def test_the_flag_that_a_warning_offers_overrules_the_guess(name, read, with_flags):
    content, expected, *_ = READINGS[name]
    for line in guesses(read(content, "input.csv")):
        for flag in re.findall(r"give (--\w+ (?:'[^']*'|[^\s,]+))", line):
            try:
                assert with_flags(content, flag).instance != expected or "--header" in flag, line
            except InputError as error:  # the other reading may be impossible, but the flag must be understood
                assert "no row or column" not in str(error)


@pytest.mark.parametrize(
    ("content", "flags", "expected"),
    [
        (by_good("Stuff,{}", "{n},{v}"), "--rows goods", PLAIN),
        (PRICED.replace("Cost", "Value"), "--treat value=cost", MONEY),
        (PRICED.replace("Cost", "Weight").replace("Budget", "Boot"), "--treat Weight=cost --treat Boot=budget", MONEY),
        (ITEMS.replace("Wen", "Soma"), "--treat Soma=values", estate(["Ines", "Omar", "Soma"])),
        (by_good("Item,Shelf A,Shelf B,{}", "{n},{c},{q},{v}"), "--treat 'Shelf*=skip'", PLAIN),
        (by_good("Item,Nickname,{}", "x{k},{n},{v}"), "--names 2 --rows goods --treat Item=skip", PLAIN),
        ("1,2,3,4,5\n" + ITEMS, "--header 2", PLAIN),
        (by_agent("", "{v}"), "--header 0 --names 0 --rows agents", NO_NAMES),
        (bids("", "{g},{a},{v}"), "--header 0 --treat 2=agent", PLAIN),
        (bids("agent,good,first,second", "{a},{g},{c},{v}"), "--treat second=values --treat first=skip", PLAIN),
        (ITEMS.replace(",", " "), "--separator space", PLAIN),
        (by_good("Item,Cost,{}", "{n},{c},{v}"), "--budget 80", MONEY.with_budgets([80] * 3)),
    ],
)
def test_with_the_flags_nothing_is_guessed(content, flags, expected, with_flags):
    document = with_flags(content, flags)
    assert (document.instance, guesses(document)) == (expected, [])


def test_percentages_are_hundredths(read):
    document = read(re.sub(r",(\d+)", r",\1 %", ITEMS))
    assert document.instance.values == tuple(tuple(Fraction(v, 100) for v in row) for row in VALUES)


def test_an_owner_holds_every_copy(read):
    document = read("item,count,ann,bob,owner\nchair,4,1,2,bob\nrug,,3,1,\n")
    assert document.allocation == {"ann": {}, "bob": {"chair": 4}}


def test_bids_may_name_the_owner(read):
    document = read("agent,good,value,owner\nann,rug,1,bob\nann,pot,2,\nbob,rug,3,bob\nbob,pot,1,\n")
    assert document.allocation == {"ann": (), "bob": ("rug",)}


SUSPECT = [
    (ITEMS + "Household,40,86,49\n", "'Household' is read as a good"),
    (ITEMS + "Typical,10,21.5,12.25\n", "'Typical' is read as a good"),
    (by_good("Item,Sotheby's,{}", "{n},${c},{v}"), '"Sotheby\'s" is read as an agent'),
    (
        PRICED.replace("Sofa,70", "Sofa,0.1").replace("90,120,60", "0.9,0.5,0.6").replace("Vase,15", "Vase,30"),
        "most goods",
    ),
    (by_good("Item,Shelf,{}", "{n},{k},{v}"), "'Shelf' is read as an agent"),
    (by_good("Item,Scrap value,{}", "{n},{c},{v}"), "'Scrap value' is read as an agent"),
    (ITEMS.replace("Tent", "Total Recall"), "'Total Recall' is read as a good"),
    (ITEMS.replace("Tent", "Phone"), "'Phone' is read as a good"),
    (ITEMS.replace("Tent", "vase"), "'Vase' and 'vase' are read as two goods"),
    (ITEMS.replace("21", "21%"), "has both '21%' and"),
    (bids("agent,good,value", "{a},{g},{v}").replace("Wen,Bike", "Wen,Biek"), "'Bike' and 'Biek'"),
    ('{"valuations": {"Zoë": [1], "Zoe ": [2]}}', "'Zoë' and 'Zoe ' are read as two agents"),
    (PRICED.replace("90,120,60", "0.9,1.2,0.6"), "no budget is enough"),
    (PRICED.replace("90,120,60", "9000,12000,6000"), "every budget is over 20 times"),
    (PRICED.replace("Cost", "Cost (k€)").replace("Budget", "Budget (€)"), "their units are 'k€' and '€'"),
    ("Budget,500\n" + ITEMS, "line 1 is left out"),
]


@pytest.mark.parametrize(("content", "warning"), SUSPECT, ids=[warning for _, warning in SUSPECT])
def test_what_is_read_as_it_stands_but_is_suspect(content, warning, read):
    assert any(warning in line for line in read(content).warnings)


@pytest.mark.parametrize("names", ["a,b,n", "Max,Mia,Min", "Team D,Team E,Team F", "a,A,b", "Partner,Child,Me"])
def test_names_that_are_no_keywords(names, read):
    document = read(by_good(f"Item,{names}", "{n},{v}"))
    assert (document.instance, guesses(document)) == (estate(names.split(",")), [])


BAD = [
    ("Item,Cost,Ines,Omar\n", "has a header, but no rows of values"),
    ("agent,good,value\n", "line 1: the table has a header, but no rows"),
    ("Item,Ines,Omar\nSofa,,\nBike,,\n", "holds no values"),
    (by_good("Item,Cost", "{n},{c}"), "has no agents: it needs a column of values for each agent"),
    (by_agent("Name,Budget", "{n},{b}"), "has no goods"),
    (by_good("Item,Cost,{}", "{n},{c},{v}"), "no 'budget' for each agent; add them, or give --budget"),
    (ITEMS + "Budget,90,120,60\n", "no 'cost' for each good"),
    (PRICED.replace("Cost", "Value"), "found 'Value', but no 'cost'; give --treat Value=cost"),
    (PRICED.replace("Budget", "Budget of each heir this year"), "but no 'budget'"),
    (PRICED.replace("90,120,60", "30%,50%,20%"), "different units"),
    (ITEMS.replace("30", "(30)"), "line 2, column 3: must not be negative"),
    (by_good("Item,{},Ali", "{n},{v},#REF!"), "got '#REF!'"),
    (ITEMS.replace("12,30,9", "high,low,low"), "line 2, column 2: expected a finite number, got 'high'"),
    (by_good("Item,Qty,{}", "{n},1.5,{v}"), "line 2, column 2: expected a whole number of copies"),
    (by_agent("Heir,Quantity,{}", "{n},2,{v}"), "'Quantity' has no meaning among the goods"),
    (by_good("Item,Qty,Total cost,{}", "{n},{q},{c},{v}") + "Budget,,,1,1,1\n", "seems to be for all copies"),
    ("Item,Ann value,Ann cost,Bob value,Bob cost\nSofa,1,2,3,4\nBike,5,6,7,8\n", "costs that differ by agent"),
    (LONG.replace("Wen,Bike,14,40", "Wen,Bike,14,41"), "line 3, column 4: costs that differ by agent"),
    (LONG.replace("Wen,Bike,14,40,60", "Wen,Bike,14,40,6"), "give one budget for each agent"),
    (LONG.replace(",40,", ",,"), "line 3: no row gives the cost of 'Bike'"),
    (LONG + "Omar,Vase,1,15,120\n", "line 14: 'Omar' bids twice for 'Vase' (also line 8)"),
    (LONG.replace("Omar,Vase", ",Vase"), "line 8, column 1: expected the name of the agent"),
    (bids("agent,good,cost,budget", "{a},{g},{c},{b}"), "needs a column 'value'"),
    (bids("agent,value", "{a},{v}"), "needs a column 'good'"),
    (bids("good,value,cost", "{g},{v},{c}"), "needs a column 'agent'"),
    (bids("agent,good,bid,score", "{a},{g},{v},{c}"), "choose with --treat bid=values"),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=[message for _, message in BAD])
def test_what_is_missing_or_wrong_is_named(content, message, refusal):
    assert message in refusal(content)


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ({"treat": {"Inez": "skip"}}, "no row or column has the label 'Inez'"),
        ({"treat": {"Ines": "drop"}}, "may be values, skip"),
        ({"header": 9}, "nothing on that line"),
        ({"names": 9}, "only 4 columns"),
        ({"sheet": "Bids"}, "--sheet does not apply to a CSV table"),
        ({"budget": 5}, "--budget needs costs"),
        ({"rows": "bids"}, "needs a column 'agent'"),
    ],
)
def test_a_flag_is_never_passed_over(hints, message, read):
    with pytest.raises(InputError, match=message):
        read(ITEMS, **hints)
