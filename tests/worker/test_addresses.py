"""The servers' URLs are read as their authors meant them."""

import subprocess
import sys

import pytest
from kombu import pools
from sqlalchemy import text

from rulecurve.engine.basics.errors import InputError
from rulecurve.store import Store, StoreError
from rulecurve.worker.backend import Backend
from rulecurve.worker.setup import Setup
from tests.support.needs import program
from tests.support.processes import Redis, free_port


def both_reach_redis(folder, url):
    """Whether the broker does, and whether the progress cache does."""
    pools.reset()  # which tell connections apart by their address, and not by their TLS settings
    backend = Backend(Setup(folder, url))
    return backend.broker.send("run", 0), backend.progress.redis_error() is None


@pytest.mark.parametrize("password", ["p@ss/word", "a#b?c:d", "@@", "12/34", "水 50%", "x@y?z"])
@pytest.mark.parametrize("place", ["db", "db:5433/store", "[::1]/store?application_name=me@office"])
def test_a_postgresql_password_may_hold_any_character(password, place):
    url = Store(f"postgresql://me@office:{password}@{place}").database.engine.url
    plain = Store(f"postgresql://{place}").database.engine.url if "@" not in place else url
    assert (url.username, url.password) == ("me@office", password)
    assert (url.host, url.port, url.database) == (plain.host, plain.port, plain.database) and url.host in ("db", "::1")


def test_a_quoted_password_is_not_quoted_twice():
    assert Store("postgresql://me:p%40ss@db/store").database.engine.url.password == "p@ss"


def test_options_in_a_postgresql_url_join_our_own(postgres):
    database = Store(f"{postgres.new_database()}?options=-c%20work_mem%3D7MB").database
    with database.read() as connection:
        shown = [
            connection.scalar(text(f"SHOW {name}")) for name in ("work_mem", "idle_in_transaction_session_timeout")
        ]
    database.engine.dispose()
    assert shown == ["7MB", "10s"]


def test_without_the_driver_sqlite_works_and_postgresql_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    monkeypatch.delitem(sys.modules, "rulecurve.store.postgresql", raising=False)
    assert Backend(Setup(tmp_path)).health().well
    with pytest.raises(StoreError, match="pip install"):
        Store("postgresql://db/store")


def test_with_postgresql_but_no_redis_the_broker_makes_its_own_folder(postgres, tmp_path):
    assert Backend(Setup(tmp_path / "new", None, postgres.new_database())).broker.send("run", 0)


def test_a_redis_password_may_hold_any_character(tmp_path):
    with Redis("--requirepass", "a/b#c@d?e:f") as redis:
        assert both_reach_redis(tmp_path, redis.url.replace("//", "//:a/b#c@d?e:f@")) == (True, True)
        assert both_reach_redis(tmp_path, redis.url.replace("//", "//:wrong@")) == (False, False)


@pytest.mark.parametrize("url", ["amqp://host", "redis://", "redis://:secret@host:port", "redis://:secret@host/db"])
def test_a_malformed_redis_url_is_refused_without_showing_its_password(url, tmp_path):
    with pytest.raises(InputError, match="RULECURVE_REDIS_URL") as refusal:
        Setup(tmp_path, url)
    assert "secret" not in str(refusal.value)


def test_rediss_checks_the_certificate_and_its_name(tmp_path):
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    make = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256"
    make += " -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([program("openssl"), *make.split(), "-keyout", key, "-out", certificate], check=True)
    tls = ("--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no")
    with Redis(*tls):
        for url, reached in {
            f"rediss://127.0.0.1:{port}": False,
            f"rediss://127.0.0.1:{port}?ssl_ca_certs={certificate}": True,
            f"rediss://localhost:{port}?ssl_ca_certs={certificate}": False,
            f"rediss://localhost:{port}?ssl_cert_reqs=CERT_NONE": True,
        }.items():
            assert both_reach_redis(tmp_path, url) == (reached, reached), url
