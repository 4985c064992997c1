"""Numbers, lists and choices as people type them."""

import json

import pytest
from support import MODELS

from mcmaint import InputError
from mcmaint.model.toml_text import parse_settings
from mcmaint.typed import ListReader, read_count

STARTER = MODELS / "starter.toml"


@pytest.mark.parametrize("text", ["10000", "1e4", "1E4", "10k", "10K", "10,000", "10 000", "10_000", "0.01M"])
def test_a_count_has_many_spellings(text):
    assert read_count("--runs", text) == 10_000


@pytest.mark.parametrize("text", ["10.000", "2.5", "1,5", "ten", "10 h", "", "1e9999"])
def test_a_doubtful_count_is_refused(text):
    with pytest.raises(InputError, match="--runs"):
        read_count("--runs", text)


@pytest.mark.parametrize(
    ("text", "items", "warns"),
    [
        ("400,500,600", ["400", "500", "600"], False),
        ("50,100,200", ["50", "100", "200"], False),
        ("1,000", ["1,000"], False),
        ("0,5; 1,5", ["0,5", "1,5"], False),
        ("500, 1,500, 2,500", ["500", "1,500", "2,500"], True),
        ("1,500", ["1", "500"], True),
    ],
)
def test_commas_part_values_unless_they_mark_thousands(text, items, warns):
    lists = ListReader()
    assert (lists.items("--values", text), bool(lists.warnings)) == (items, warns)


def test_commas_in_both_roles_are_refused():
    with pytest.raises(InputError, match="thousands"):
        ListReader().items("--values", "500,1,000,2,000")


@pytest.mark.parametrize(
    ("option", "text", "hours"),
    [
        ("--values", "3,6,12 months", [2190, 4380, 8760]),
        ("--values", "500,1 y", [500, 8760]),
        ("--range", "3:9:3 mo", [2190, 4380, 6570]),
    ],
)
def test_a_list_with_one_unit_says_how_it_was_read(cli, option, text, hours):
    done = cli("sweep", STARTER, option, text, "--cycles", 99, "--format", "json")
    assert [row["value"] for row in json.loads(done.out)["tables"]["sweep"][1:]] == hours
    assert "unit" in done.err


def test_a_stock_with_a_thousands_mark_is_one_number(cli):
    done = cli("spares", MODELS / "pokoradi-fleet.toml", "--stock", "1,000", "--samples", "1k", "--format", "json")
    assert json.loads(done.out)["tables"]["stock"][-1]["stock"] == 1000


def test_settings_take_the_same_numbers_but_leave_names_alone():
    typed = ["model.benefit=10k", "model.discount_rate=6%", "model.horizon=10,000 h", "model.name=10k"]
    assert list(parse_settings(typed).values()) == [10_000, 0.06, "10000 h", "10k"]


def test_choices_may_be_in_any_case(cli):
    words = ["--Objective", "Total cost", "--engine", "RENEWAL", "--precision", "5%", "--cycles", "1e4"]
    done = cli("Sweep", STARTER, *words, "--format", "JSON", "--table", "Optimum", "--require", "Cost<10k")
    result = json.loads(done.out)
    assert (done.code, list(result["tables"]), result["meta"]["cycles"]) == (0, ["optimum"], 10_000)
