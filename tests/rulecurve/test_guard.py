"""The guard, on a real server that these tests start on the loopback address."""

import base64
import http.client
import re
import sys
from contextlib import closing

import pytest

from rulecurve.engine.basics.errors import InputError
from rulecurve.server.guard import LARGEST_REQUEST, Access, Throttle
from tests.support.nginx import nginx
from tests.support.processes import address, environment, free_port, serve

ROUTES = ["/", "/curves", "/_dash-layout", "/_dash-dependencies", "/assets/base.css", "/download/project.zip"]


def ask(url, path="/", method="GET", body=None, source="127.0.0.1", **headers):
    place = url.removeprefix("http://")
    with closing(http.client.HTTPConnection(place, timeout=60, source_address=(source, 0))) as connection:
        connection.request(method, path, body, {key.replace("_", "-"): value for key, value in headers.items()})
        response = connection.getresponse()
        response.text = response.read()
        return response


def basic(password):
    return f"Basic {base64.b64encode(f'anyone:{password}'.encode()).decode()}"


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    """With no password, on a computer that calls scripts and styles plain text, as Windows' registry may."""
    folder = tmp_path_factory.mktemp("alone")
    (folder / "sitecustomize.py").write_text(
        "import mimetypes\nfor extension in ('.js', '.css'): mimetypes.add_type('text/plain', extension)"
    )
    with serve(folder, env=environment(PYTHONPATH=str(folder))) as server:
        yield address(server)


def test_scripts_and_styles_have_their_own_types_whatever_the_computer_says(alone):
    files = re.findall(r'(?:src|href)="([^"]+\.(js|css)[^"]*)"', ask(alone).text.decode())
    types = {(extension, ask(alone, path).headers.get_content_type()) for path, extension in files}
    assert types == {("js", "text/javascript"), ("css", "text/css")}


def test_no_page_from_elsewhere_can_drive_it(alone):
    assert alone.startswith("http://127.0.0.1:")
    assert [ask(alone, path).status for path in ROUTES] == [200] * len(ROUTES)
    assert ask(alone, Host="localhost:1", Origin="http://localhost:1").status == 200
    assert ask(alone, Sec_Fetch_Site="cross-site", Sec_Fetch_Mode="navigate").status == 200
    foreign = [{"Host": "elsewhere.example"}, {"Origin": "http://elsewhere.example"}, {"Origin": "null"}]
    for headers in (*foreign, {"Origin": "http://127.0.0.1:1"}, {"Sec_Fetch_Site": "cross-site"}):
        assert ask(alone, "/_dash-update-component", "POST", b"{}", **headers).status == 403, headers
        assert ask(alone, "/download/project.zip", **headers).status == 403, headers
    assert "frame-ancestors 'none'" in ask(alone).headers["Content-Security-Policy"]
    assert ask(alone, "/_dash-update-component", "POST", Content_Length=str(LARGEST_REQUEST + 1)).status == 413
    assert ask(alone, "/download/plan.json?plan=run:absent").status == 404


def test_a_password_guards_every_route_and_wrong_ones_are_slowed(tmp_path):
    with serve(
        tmp_path, env=environment(RULECURVE_PASSWORD="水 open", RULECURVE_ALLOWED_HOSTS="team.example:8050")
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


@pytest.mark.parametrize(
    ("entry", "name"),
    [
        ("Team.Example:8050", "team.example"),
        ("https://team.example/", "team.example"),
        ("[fd00::1]:80", "fd00::1"),
        ("fd00::1", "fd00::1"),
    ],
)
def test_an_allowed_host_is_known_by_its_name(entry, name, monkeypatch):
    monkeypatch.setenv("RULECURVE_PASSWORD", "open")
    monkeypatch.setenv("RULECURVE_ALLOWED_HOSTS", entry)
    assert Access.from_environment("127.0.0.1").hosts == (name,)


@pytest.mark.parametrize(
    ("variable", "value", "refusal"),
    [
        ("RULECURVE_TRUSTED_PROXY", "127.0.0.1", "Set RULECURVE_PASSWORD"),
        ("RULECURVE_TRUSTED_PROXY", "nginx", "one IP address"),
        ("RULECURVE_URL_PREFIX", "https://team.example/water", "a path such as"),
        ("RULECURVE_ALLOWED_HOSTS", ":8050", "not a host's name"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(variable, value, refusal, monkeypatch):
    monkeypatch.delenv("RULECURVE_PASSWORD", raising=False)
    monkeypatch.setenv(variable, value)
    with pytest.raises(InputError, match=refusal):
        Access.from_environment("127.0.0.1")


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    """One server under /water, and nginx before it in the ways that people set it up."""
    settings = environment(
        RULECURVE_PASSWORD="open",
        RULECURVE_ALLOWED_HOSTS="team.example",
        RULECURVE_TRUSTED_PROXY="127.0.0.1",
        RULECURVE_URL_PREFIX="water/",
    )
    with serve(tmp_path_factory.mktemp("proxied"), env=settings) as server:
        direct = address(server)
        ways = {
            "whole host": f"proxy_pass {direct}; proxy_set_header Host $http_host;",
            "no port": f"proxy_pass {direct}; proxy_set_header Host $host;",
            "usual port": f"proxy_pass {direct}; proxy_set_header Host $host:443; "
            "proxy_set_header X-Forwarded-Proto https;",
            "stripped": f"proxy_pass {direct}/; proxy_set_header X-Forwarded-Host $http_host;",
        }
        ports = {way: free_port() for way in ways}
        forwarded = "proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;"
        with nginx({ports[way]: f"location /water/ {{ {lines} {forwarded} }}" for way, lines in ways.items()}):
            yield {way: f"http://127.0.0.1:{port}" for way, port in ports.items()} | {"direct": direct}


@pytest.mark.parametrize(
    ("way", "origin"),
    [
        ("whole host", "http://team.example:8080"),
        ("no port", "http://team.example:8080"),
        ("usual port", "https://team.example"),
        ("stripped", "http://team.example:8080"),
    ],
)
def test_behind_nginx_the_teams_own_pages_get_in_and_no_others(proxied, way, origin):
    def sign_in(page_from):
        form = {"Content_Type": "application/x-www-form-urlencoded", "Host": origin.partition("//")[2]}
        return ask(proxied[way], "/water/curves?plan=standard", "POST", b"password=open", Origin=page_from, **form)

    signed_in = sign_in(origin)
    assert (signed_in.status, signed_in.headers["Location"]) == (303, "/water/curves?plan=standard")
    cookie, *attributes = signed_in.headers["Set-Cookie"].split("; ")
    assert "Path=/water" in attributes and ("Secure" in attributes) == origin.startswith("https")
    assert {ask(proxied[way], f"/water{path}", Cookie=cookie).status for path in ROUTES} == {200}
    assert sign_in("http://elsewhere.example:8080").status == 403
    assert ask(proxied["direct"], "/healthz").status == 200


@pytest.mark.skipif(sys.platform != "linux", reason="needs several loopback addresses")
@pytest.mark.parametrize(("way", "clumsy"), [("whole host", "127.0.0.2"), ("direct", "127.0.0.3")])
def test_one_users_typos_do_not_hold_up_a_colleague_and_no_one_chooses_their_own_address(proxied, way, clumsy):
    def status(source, password, **headers):
        return ask(proxied[way], "/water/", source=source, Authorization=basic(password), **headers).status

    assert 429 in [status(clumsy, "typo", X_Forwarded_For=f"192.0.2.{n}") for n in range(12)]
    assert status("127.0.0.4", "open") == 200
