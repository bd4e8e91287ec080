"""The guard, on a real server that these tests start on the loopback address."""

import base64
import http.client
from contextlib import closing

import pytest

from rulecurve.server.guard import LARGEST_REQUEST, Throttle
from tests.support.processes import address, environment, serve

ROUTES = ["/", "/curves", "/_dash-layout", "/_dash-dependencies", "/assets/base.css", "/download/project.zip"]


def ask(url, path="/", method="GET", body=None, **headers):
    with closing(http.client.HTTPConnection(url.removeprefix("http://"), timeout=60)) as connection:
        connection.request(method, path, body, {key.replace("_", "-"): value for key, value in headers.items()})
        response = connection.getresponse()
        response.text = response.read()
        return response


def basic(password):
    return f"Basic {base64.b64encode(f'anyone:{password}'.encode()).decode()}"


def test_no_page_from_elsewhere_can_drive_it(tmp_path):
    with serve(tmp_path) as server:
        url = address(server)
        assert url.startswith("http://127.0.0.1:")
        assert [ask(url, path).status for path in ROUTES] == [200] * len(ROUTES)
        assert ask(url, Host="localhost:1", Origin="http://localhost:1").status == 200
        assert ask(url, Sec_Fetch_Site="cross-site", Sec_Fetch_Mode="navigate").status == 200
        foreign = [{"Host": "elsewhere.example"}, {"Origin": "http://elsewhere.example"}, {"Origin": "null"}]
        for headers in (*foreign, {"Origin": "http://127.0.0.1:1"}, {"Sec_Fetch_Site": "cross-site"}):
            assert ask(url, "/_dash-update-component", "POST", b"{}", **headers).status == 403, headers
            assert ask(url, "/download/project.zip", **headers).status == 403, headers
        assert "frame-ancestors 'none'" in ask(url).headers["Content-Security-Policy"]
        assert ask(url, "/_dash-update-component", "POST", Content_Length=str(LARGEST_REQUEST + 1)).status == 413
        assert ask(url, "/download/plan.json?plan=run:absent").status == 404


def test_a_password_guards_every_route_and_wrong_ones_are_slowed(tmp_path):
    with serve(
        tmp_path, env=environment(RULECURVE_PASSWORD="水 open", RULECURVE_ALLOWED_HOSTS="team.example")
    ) as server:
        url, form = address(server), {"Content_Type": "application/x-www-form-urlencoded"}
        assert [ask(url, path).status for path in ROUTES] == [401] * len(ROUTES)
        assert ask(url, "/_dash-update-component", "POST", b"{}").status == 401
        assert (
            ask(url, "/healthz").status,
            ask(url, Host="team.example").status,
            ask(url, Host="other.example").status,
        ) == (200, 401, 403)
        assert ask(url, "/download/project.zip", Authorization=basic("水 open")).text.startswith(b"PK")
        signed_in = ask(url, "/curves?plan=standard", "POST", b"password=%E6%B0%B4+open", **form)
        assert (signed_in.status, signed_in.headers["Location"]) == (303, "/curves?plan=standard")
        statuses = [ask(url, Authorization=basic(f"guess {n}")).status for n in range(12)]
        assert statuses[:3] == [401] * 3 and 429 in statuses
        cookie = signed_in.headers["Set-Cookie"].split(";")[0]
        assert [ask(url, path, Cookie=cookie).status for path in ROUTES] == [200] * len(ROUTES)


@pytest.mark.parametrize(("failures", "wait"), [(2, 0), (3, 1), (6, 8), (500, 60)])
def test_the_wait_doubles_up_to_a_minute_for_that_address_alone(failures, wait):
    throttle = Throttle()
    for _ in range(failures):
        throttle.failed("one", 100.0)
    assert (throttle.wait("one", 100.0), throttle.wait("other", 100.0)) == (wait, 0)
