import json
import pickle
import random

import pytest

from fairness import Allocation, InputError, Instance, instance_to_json
from fairness.bundles import bundle_of, lowest, members
from fairness.notation import Notation

VALUES = {"ann": {"chair": 1, "piano": 30}, "bob": {"chair": 2, "piano": 9}}
SHOP = Instance(VALUES, {"chair": 2, "piano": 40}, {"ann": 50, "bob": 900}, {"chair": 600})


def test_every_copy_is_a_good():
    assert (
        Instance.in_kinds([2, 40], [50, 900], [[1, 30], [2, 9]], [600, 1], ["ann", "bob"], ["chair", "piano"]) == SHOP
    )
    assert SHOP.costs == (2,) * 600 + (40,)
    assert SHOP.values[1] == (2,) * 600 + (9,)
    assert [kind.mask for kind in SHOP.kinds] == [2**600 - 1, 2**600]
    assert SHOP.expanded().kinds is None
    assert SHOP.expanded().goods == SHOP.goods
    assert SHOP.expanded() != SHOP != SHOP.one_each
    assert SHOP.with_budgets([1, 2]) == Instance(VALUES, [2, 40], [1, 2], [600, 1])
    assert (
        SHOP.value("bob", {"chair": 3, "piano": 1}) == SHOP.value("bob", ["chair", "piano", "chair#1", "chair"]) == 15
    )


def test_copies_have_distinct_names():
    instance = Instance([{"a": 1, "a#1": 1, "a##1": 1, "a#": 1}], counts={"a": 2, "a#": 2})
    assert len(set(instance.goods)) == instance.size == 6


def test_pickles_and_hashes_go_by_the_kinds():
    large = Instance([[1, 2]] * 4, counts=[100_000, 50_000])
    assert len(large.goods) == len(large.values[3]) == 150_000
    stored = pickle.dumps(large)
    assert len(stored) < 1000
    assert {pickle.loads(stored)} == {large}


def test_files_keep_the_kinds(read):
    allocation = Allocation(SHOP, {"ann": {"chair": 5, "piano": 1}, "bob": ["chair", "chair"]})
    data = instance_to_json(SHOP, allocation)
    assert data["allocation"] == {"ann": {"chair": 5, "piano": 1}, "bob": {"chair": 2}}
    document = read(json.dumps(data))
    assert (document.instance, document.allocation) == (SHOP, allocation)
    assert Notation(SHOP).shares(allocation.bundles) == "ann has {5 × chair, piano}, bob has {2 × chair}"
    assert Allocation(SHOP, dict(allocation)).bundles == allocation.bundles
    assert {Allocation.unchecked(SHOP, [1, 2]), Allocation.unchecked(SHOP, [4, 1])} == {
        Allocation(SHOP, [["chair"]] * 2)
    }


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ({"chair": 0}, "whole number"),
        ({"chair": 1.5}, "whole number"),
        ({"chair": -1}, "negative"),
        ({"chair": True}, "expected a number"),
        ({"sofa": 2}, "unknown good 'sofa'"),
        ([2], "has 1 entries, expected 2"),
        (7, "a list or a mapping"),
        ({"chair": 10**30}, "at most 1,000,000 copies"),
    ],
)
def test_bad_counts(counts, message):
    with pytest.raises(InputError, match=f"^counts.*{message}"):
        Instance(VALUES, counts=counts)


@pytest.mark.parametrize(
    ("held", "message"),
    [
        ([{"chair": 400}, {"chair": 201}], "601 copies of 'chair' are given in all, but its count is 600"),
        ([["chair#2"], ["chair#2"]], "'chair#2' is given twice"),
        ([{"chair": 0.5}, []], "whole number"),
        ([{"sofa": 1}, []], "unknown good 'sofa'"),
        (["chair", []], "expected a mapping"),
    ],
)
def test_bad_bundles(held, message):
    with pytest.raises(InputError, match=message):
        Allocation(SHOP, held)


@pytest.mark.parametrize("kinds", [3, 100])
def test_long_masks(kinds):
    dice = random.Random(kinds)
    instance = Instance.in_kinds([0] * kinds, [0], [[1] * kinds], [6000 // kinds] * kinds)
    goods = dice.sample(range(6000), 900)
    bundle = bundle_of(goods)
    assert bundle == sum(2**good for good in goods)
    assert members(bundle) == tuple(sorted(goods))
    assert members(lowest(bundle, 77)) == tuple(sorted(goods)[:77])
    held = instance.copies(bundle)
    assert held == tuple((bundle & kind.mask).bit_count() for kind in instance.kinds)
    first, second = instance.deal([held, held])
    assert not first & second
    assert instance.copies(first) == instance.copies(second) == held
