"""Real processes for tests: the product's own, Redis and PostgreSQL, each on a free loopback port."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.support.needs import ROOT, program


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
        return True
    return False


def until(condition, what, seconds=120, pause=0.05):
    """Wait for something, with a deadline that only a fault would reach."""
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return outcome


def environment(**settings):
    """Without the developer's own RuleCurve settings."""
    return {key: value for key, value in os.environ.items() if not key.startswith("RULECURVE_")} | settings


class Process:
    def __init__(self, command, env=None, cwd=ROOT, **options):
        self._log = tempfile.NamedTemporaryFile(suffix=".log", delete=False)  # noqa: SIM115
        streams = {"stdin": subprocess.DEVNULL, "stdout": self._log, "stderr": subprocess.STDOUT}
        self.popen = subprocess.Popen(list(map(str, command)), env=env or environment(), cwd=cwd, **streams, **options)
        self._log.close()

    @property
    def output(self):
        return Path(self._log.name).read_text(encoding="utf-8", errors="replace")

    def wait_for(self, pattern):
        def found():
            ended, match = self.popen.poll() is not None, re.search(pattern, self.output)
            assert match or not ended, f"it ended before printing {pattern!r}:\n{self.output}"
            return match

        return until(found, pattern)

    def family(self):
        with suppress(psutil.NoSuchProcess):
            if self.popen.poll() is None:
                return [psutil.Process(self.popen.pid), *psutil.Process(self.popen.pid).children(recursive=True)]
        return []

    def send(self, number):
        """A signal, to it and to all that it started."""
        for member in self.family():
            with suppress(psutil.NoSuchProcess):
                member.send_signal(number)

    @contextmanager
    def frozen(self):
        self.send(signal.SIGSTOP)
        self.send(signal.SIGSTOP)  # for a child that was started meanwhile
        try:
            yield
        finally:
            self.send(signal.SIGCONT)

    def kill(self):
        """As `kill -9` of it and of all that it started."""
        for member in self.family():
            with suppress(psutil.NoSuchProcess):
                member.kill()
        self.popen.wait()

    def __enter__(self):
        return self

    def __exit__(self, failed=None, *_):
        self.kill()
        if failed or "PYTEST_CURRENT_TEST" in os.environ:  # pytest shows it only for a test that failed
            print(self.output)
        Path(self._log.name).unlink(missing_ok=True)


def start(*arguments, env=None, **options):
    return Process([sys.executable, "-m", "rulecurve", *arguments], env, **options)


def address(server):
    return server.wait_for(r"RuleCurve is at (http://[^/]+)")[1]


def serve(data_dir, *arguments, env=None):
    return start("serve", "--port", 0, "--no-browser", "--data-dir", data_dir, *arguments, env=env)


class Redis:
    def __init__(self, *options):
        self.port = free_port()
        self._options = options
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        command = [program("redis-server"), "--port", self.port, "--bind", "127.0.0.1", "--save", ""]
        self.process = Process([*command, *self._options], cwd=tempfile.gettempdir())
        self.process.wait_for("Ready to accept connections")

    def stop(self):
        self.process.kill()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.process.__exit__()


class Postgres:
    """PostgreSQL refuses to run as root, so under root it runs as `nobody`."""

    def __init__(self):
        debian = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")))
        self._programs = Path(program("initdb", *debian)).resolve().parent
        self.port, self._databases = free_port(), 0
        self._user = {"user": "nobody"} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}

    def __enter__(self):
        self._folder = tempfile.mkdtemp(prefix="rulecurve-postgres-")
        if self._user:
            shutil.chown(self._folder, **self._user)
        create = [self._programs / "initdb", "-D", self._folder, "-U", "rulecurve", "-A", "trust", "-E", "UTF8", "-N"]
        subprocess.run([*create, "--no-locale"], check=True, capture_output=True, cwd=self._folder, **self._user)
        self.start()
        return self

    def start(self):
        command = [self._programs / "postgres", "-D", self._folder, "-p", self.port, "-h", "127.0.0.1", "-k", ""]
        command += ["-F"]  # no flushing to disk, which matters only if the machine itself fails
        self.process = Process(command, cwd=self._folder, **self._user)
        self.process.wait_for("ready to accept connections")

    def stop(self):
        """At once and with no checkpoint, as in a crash."""
        self.process.popen.send_signal(signal.SIGQUIT)
        self.process.send(signal.SIGCONT)  # in case it is frozen
        self.process.popen.wait()

    def execute(self, statement):
        import psycopg

        with psycopg.connect(f"postgresql://rulecurve@127.0.0.1:{self.port}/postgres", autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self):
        self._databases += 1
        self.execute(f"CREATE DATABASE store{self._databases}")
        return f"postgresql://rulecurve@127.0.0.1:{self.port}/store{self._databases}"

    def __exit__(self, *_):
        self.stop()
        self.process.__exit__()
        shutil.rmtree(self._folder)
