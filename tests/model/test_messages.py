"""A wrong model is told all its faults at once, in words that lead to the fix."""

import pytest
from support import plant, weibull

from mcmaint import InputError
from mcmaint.loading import from_text


def complaint(text):
    with pytest.raises(InputError) as error:
        from_text(text, "m.toml")
    return str(error.value)


def test_faults_of_every_kind_are_listed_together():
    components = {
        "pump": {"life": weibull(-1, -2), "mttr": 8, "corrective": {"crew": "fiters"}},
        "fan": {"life": {"dist": "weibull", "beta": 2, "eta": 900}, "stops": ["pmp"]},
        "belt": {"life": {"data": "missing.csv"}},
        "gear": {"lfie": 5},
    }
    with pytest.raises(InputError) as error:
        plant(components, crews={"fitters": {}})
    heading, *faults = str(error.value).splitlines()
    assert heading == "plant.toml: has 9 errors"
    assert {fault.split()[1].removeprefix("components.") for fault in faults} == {
        *("pump.life.shape:", "pump.life.scale:", "pump.mttr:", "pump.corrective.crew:"),
        *("fan.life.beta:", "fan.life.eta:", "fan.stops:", "belt.life:", "gear.lfie:"),
    }


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        ("[components.p]\nMTBF = 500", 'life = { dist = "exponential", mean'),
        ("[components.p]\nlife = 5\nMTTR = 8", "write corrective.duration"),
        ("[components.p]\nlife = 5\ncorrective = { mttr = 8 }", "write duration"),
        ('[components.p]\nlife = { dist = "weibull", beta = 2, scale = 9 }', "write shape"),
        ('[components.p]\nlife = { dist = "weibull", shape = 2, eta = 9 }', "write scale"),
        ('[components.p]\nlife = { dist = "exponential", mtbf = 9 }', "write mean"),
        ("[fleet]\nsize = 5\n[fleet.modes.a]\nmtbf = 9\nmttr = 1", "write turnaround"),
        ('[components.p]\nlife = { data = "data\\pumps.csv" }', "forward slashes"),
        ('[components.p]\nlife = { data = "data\\new.csv" }', "forward slashes"),
        ("[components.Feed pump 1]\nlife = 5", '[components."Feed pump 1"]'),
        ("[components.K\u00fchler.corrective]\ncost = 5", '[components."K\u00fchler".corrective]'),
        ("[components.Mech.seal]\nlife = 5", '[components."Mech.seal"]'),
    ],
)
def test_the_one_message_names_the_fix(text, fix):
    message = complaint(text)
    assert fix in message
    assert "errors" not in message
