import contextlib
import re

import jsonschema
import pytest
import tomli
from hypothesis import given, settings
from hypothesis import strategies as st
from support import MODELS, example, plant, toml_of, weibull

import mcmaint
from mcmaint import InputError
from mcmaint.loading import from_text
from mcmaint.model.json_schema import json_schema
from mcmaint.model.model import plans_of, warnings_of
from mcmaint.model.parameters import decisions_of
from mcmaint.model.toml_text import rewritten

PART = "[components.a]\nlife = 100\n"
TWO = PART + "[components.b]\nlife = 100\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PART + "corective = {}", ["components.a.corective", "'corrective'"]),
        ("[components.a]\nlfie = 1", ["lfie", "'life'"]),
        ("[component.a]\nlife = 1", ["'components'"]),
        ("[components.a]", ["components.a.life", "missing"]),
        ("[components.a]\nlife = 0", ["life", "above 0"]),
        ("[components.a]\nlife = 1,5", ["line 2", "decimal point"]),
        ("[components.a]\nlife = 45 d", ["line 2", "quotes"]),
        ("[components.a]\nlife = '3 parsecs'", ["parsecs", "min, h, d"]),
        ("[components.a]\nlife = true", ["life", "true"]),
        ("[components.a]\nlife = { dist = 'weibul' }", ["life.dist", "'weibull'"]),
        ("[components.a]\nlife = { dist = 'weibull', shape = 2, alpha = 1 }", ["alpha", "scale", "coefficient"]),
        ("[components.a]\nlife = { dist = 'weibull', shape = 2, scale = 1, mean = 1 }", ["shape and scale"]),
        ("[components.a]\nlife = { dist = 'weibull', shape = 0.001, scale = 1 }", ["too large"]),
        ("[components.a]\nlife = { dist = 'normal', mean = nan, sd = 1 }", ["life.mean", "finite"]),
        ("[components.a]\nlife = { dist = 'erlang', shape = 1.5, scale = 1 }", ["shape", "whole"]),
        ("[components.a]\nlife = { dist = 'loglogistic', shape = 1, scale = 1 }", ["no finite mean"]),
        ("[components.a]\nlife = { dist = 'uniform', low = 5, high = 1 }", ["high", "low"]),
        ("[model]\ntime_unit = 'km'\n[components.a]\nlife = '3 d'", ["km"]),
        ("[model]\nobjective = 'lcc'\n" + PART, ["objective", "horizon"]),
        ("[model]\nobjective = 'lcc'\n" + PART, ["objective", "horizon"]),
        (PART + "corrective = { restoration = 80 }", ["restoration", "0.8"]),
        (PART + "corrective = { crew = 'fiters' }\n[crews.fitters]", ["corrective.crew", "'fitters'"]),
        (PART + "strategy = 'predictive'", ["strategy", "no predictive job"]),
        (PART + "stops = ['x']", ["stops", "'x'"]),
        (PART + "count = 60000", ["50,000"]),
        (PART + "count = 2\n[components.'a.1']\nlife = 1", ["'a.1'", "twice"]),
        (PART + "[groups.a]\nmembers = ['a']", ["groups.a", "twice"]),
        (TWO + "[groups.g]\nmembers = ['a', 'b']\nneed = 3", ["groups.g.need", "2 members"]),
        (TWO + "[groups.g]\nmembers = ['a']\n[groups.h]\nmembers = ['a']", ["groups.h", "'g'"]),
        (TWO + "[groups.g]\nmembers = ['h']\n[groups.h]\nmembers = ['g']", ["g → h → g"]),
        (TWO + "[system]\nmembers = ['a']\npaths = [['b']]", ["system.paths", "members"]),
        (PART + "[plans.x]\n'components.aa.age' = 1", ["plans.x", "'a'"]),
        ("", ["mcmaint init"]),
    ],
)
def test_a_fault_names_the_file_the_key_and_the_fix(text, words):
    with pytest.raises(InputError) as caught:
        from_text(text, "my.toml")
    assert str(caught.value).startswith("my.toml: ")
    assert all(word in str(caught.value) for word in words), caught.value


@pytest.mark.parametrize("order", [1, -1])
def test_deep_nesting_is_refused_in_either_order(order):
    groups = {f"g{level}": {"members": [f"g{level + 1}" if level < 2000 else "a"]} for level in range(2001)[::order]}
    with pytest.raises(InputError, match="100 levels"):
        plant({"a": {"life": 1}}, groups=groups)


@pytest.mark.parametrize(("text", "days"), [("90 min", 1 / 16), ("2 weeks", 14), ("1y", 365), ("12 mo", 365), (3, 3)])
def test_times_are_converted_to_the_models_unit(text, days):
    assert plant({"a": {"life": text}}, model={"time_unit": "d"}).file.components["a"].life.expected == days


def test_overrides_reach_names_with_dots_and_leave_the_original_alone():
    model = plant({"P-1.A": {"life": weibull(2, 10)}})
    changed = model.with_values({"components.P-1.A.life.scale": "1 d", 'components."P-1.A".corrective.cost': 5})
    part = changed.file.components["P-1.A"]
    assert (part.life.scale, part.corrective.cost, model.file.components["P-1.A"].life.scale) == (24, 5, 10)


def test_a_plan_needs_no_quotes_around_its_paths():
    model = from_text(PART + "[plans.x]\ncomponents.a.corrective.cost = 3\ncomponents.a.age = 2", "f")
    part = plans_of(model)["x"].file.components["a"]
    assert (part.corrective.cost, part.age) == (3, 2)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("[components.a]\nlife = { dist = 'normal', mean = 10, sd = 8 }", "truncated"),
        (PART + "preventive = { interval = 5, first = 1 }", "first has no effect"),
        (PART + "corrective = { crew = 'c' }\n[crews.c]\ncallout_fee = 5", "callout_fee is not charged"),
        (PART + "predictive = { warning = 5, install_cost = 9 }", "install_cost"),
        (PART + "[spares.s]\nstock = 1", "used by no job"),
        (TWO + "[system]\nmembers = ['a']", "components.b is outside"),
    ],
)
def test_a_key_without_effect_is_pointed_out(text, word):
    (warning,) = (each for each in warnings_of(from_text(text, "f")) if "is a constant" not in each)
    assert word in warning


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_a_model_from_notepad_reads_like_a_clean_one(tmp_path, encoding):
    text = (MODELS / "pokoradi-fleet.toml").read_text(encoding="utf-8")
    (tmp_path / "m.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert mcmaint.load(tmp_path / "m.toml").file == example("pokoradi-fleet").file


def test_rewriting_keeps_comments_and_multi_line_tables():
    text = '# top\n[components."a.b"]\nlife = 9  # why\npreventive = {\n  cost = 1,  # cheap\n  duration = 2,\n}\n'
    new = rewritten(text, {"components.a.b.preventive.interval": 5.5, "components.a.b.life": 7, "model.name": '"\n'})
    assert re.findall("#.*", new) == re.findall("#.*", text)
    assert tomli.loads(new) == {
        "model": {"name": '"\n'},
        "components": {"a.b": {"life": 7, "preventive": {"cost": 1, "duration": 2, "interval": 5.5}}},
    }


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.toml")), ids=lambda path: path.stem)
def test_the_examples_load_without_warnings_and_fit_the_json_schema(path):
    assert not [each for each in warnings_of(mcmaint.load(path)) if "the age of" not in each]
    jsonschema.validate(tomli.loads(path.read_text(encoding="utf-8")), json_schema())


def test_the_json_schema_rejects_a_mistyped_key():
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(tomli.loads(PART + "corective = {}"), json_schema())


VALUES = st.recursive(
    st.one_of(
        st.booleans(), st.integers(), st.floats(), st.text(max_size=4), st.sampled_from(["never", "pump", "1 y"])
    ),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["dist", "data", "from", "to"]), inner),
    max_leaves=3,
)


def places(table):
    for name, value in table.items() if isinstance(table, dict) else ():
        yield table, name
        yield from places(value)


@settings(max_examples=400)
@given(st.sampled_from(["pump-station", "machine-tool", "pokoradi-fleet"]), st.integers(0, 999), VALUES)
def test_any_value_at_any_key_is_taken_or_refused_cleanly(name, place, value):
    document = tomli.loads((MODELS / f"{name}.toml").read_text(encoding="utf-8"))
    spots = list(places(document))
    table, key = spots[place % len(spots)]
    table[key] = value
    try:
        decisions_of(from_text(toml_of(**document), "f.toml"))
    except InputError as error:
        assert str(error).startswith("f.toml: ")


@given(st.integers(0, 1500), st.binary(max_size=6))
def test_damaged_bytes_are_taken_or_refused_cleanly(tmp_path, place, damage):
    raw = (MODELS / "pump-station.toml").read_bytes()
    (tmp_path / "m.toml").write_bytes(raw[:place] + damage + raw[place + 3 :])
    with contextlib.suppress(InputError):
        assert mcmaint.load(tmp_path / "m.toml").file.components


@pytest.mark.parametrize(
    "text",
    [
        "[components.a]\nlife = 1\npreventive.cost = 1\nage = 2\npreventive.duration = 3\n[spares.s]\nstock = 1",
        "components.a.life = 1\nspares.s.stock = 1\ncomponents.a.preventive.interval = 7",
        "[components.a]\nlife = 1\n[spares.s]\nstock = 1\n[components.a.preventive]\ninterval = 7 # old",
        "components = { a = { life = 1, preventive = {} } }\nspares = { s = { stock = 1 } }",
    ],
)
def test_rewriting_any_layout_gives_what_overriding_does(text):
    values = {"components.a.preventive.interval": 5.5, "components.a.strategy": "preventive", "spares.s.stock": 4}
    values |= {"model.benefit": 3, "components.a.corrective.cost": 2}
    assert from_text(rewritten(text, values), "f").file == from_text(text, "f", values).file
