from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.system import build_system
from rulecurve.pages.outlook import _settings


def test_an_address_counts_the_licences_of_transfers_before_those_of_users():
    pair = from_template("pair")
    document = pair.project.to_dict()
    user, transfer = document["users"][0], document["transfers"][0]
    user["licence"] = transfer["licence"] = 200
    storage = {"0": "50%", "1": "50%"}
    values = {"date": "2027-10-01", "inflows": "record", "storage": storage, "licence": {"0": "7", "1": "9"}}
    settings = _settings(build_system(document, pair.series), values)
    assert settings.licence_used == {transfer["id"]: 7, user["id"]: 9}
