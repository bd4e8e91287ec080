import json

import pytest

from rulecurve.engine.authoring import scenarios
from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.files.archive import project_archive
from rulecurve.engine.simulate import simulate
from rulecurve.engine.system import build_system
from rulecurve.engine.system.scenarios import in_scenario
from tests.support.needs import rulecurve

EVERY_INFLOW = scenarios.Amount(None, None, "inflow")
TOWNS_DEMAND = scenarios.Amount("users", "Town", "demand")


def with_changes(*changes):
    system = from_template("pair")
    for amount, text in changes:
        system = scenarios.with_change(system, "2050", scenarios.typed_change(amount, text))
    return system


def test_a_scenario_changes_what_it_names_and_follows_the_base():
    base = with_changes((EVERY_INFLOW, "-10%"), (TOWNS_DEMAND, "+20%"))
    later = in_scenario(base, "2050")
    assert later.record.inflow == pytest.approx(0.9 * base.record.inflow)
    assert later.annual_demand / base.annual_demand == pytest.approx([1, 1.2, 1])
    assert base.fingerprint == from_template("pair").fingerprint != later.fingerprint
    document = base.project.to_dict()
    document["users"][1]["demand"] = 20
    assert in_scenario(build_system(document, base.series), "2050").project.users[1].demand == 24


def test_a_new_value_may_carry_its_unit():
    assert in_scenario(with_changes((TOWNS_DEMAND, "864 ML/d")), "2050").project.users[1].demand == 10


@pytest.mark.parametrize(
    ("amount", "text", "cause"),
    [
        (TOWNS_DEMAND, "20%", "with its sign"),
        (TOWNS_DEMAND, "lots", "no series column 'lots'"),
        (scenarios.Amount("reservoirs", "Lake", "capacity"), "-95%", "scenario '2050', reservoir 'Lake', dead_storage"),
    ],
)
def test_a_change_that_cannot_be_is_refused(amount, text, cause):
    with pytest.raises(InputError, match=cause):
        with_changes((amount, text))


def test_a_command_takes_a_scenario_from_the_projects_file(tmp_path):
    base = with_changes((EVERY_INFLOW, "×0.8"))
    (tmp_path / "p.zip").write_bytes(project_archive(base))
    printed = json.loads(rulecurve("simulate", tmp_path / "p.zip", "--scenario", "2050", "--json").stdout)
    assert printed["fitness"] == pytest.approx(simulate(base.scaled(inflow=0.8)).fitness)
    refused = rulecurve("simulate", tmp_path / "p.zip", "--scenario", "2005")
    assert refused.returncode == 2 and "there is no scenario '2005'" in refused.stderr


def test_a_larger_tunnel_has_larger_branches():
    document = with_changes((scenarios.Amount("transfers", "Tunnel", "capacity"), "+50%")).project.to_dict()
    document["transfers"][0]["to"][0]["capacity"] = 6
    [tunnel] = in_scenario(build_system(document, from_template("pair").series), "2050").project.transfers
    assert (tunnel.capacity, tunnel.to[0].capacity) == (12, 9)
