"""Live progress, between checkpoints. Entries expire, and a cache that fails is only an empty one."""

import json
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypedDict

import diskcache
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from rulecurve.engine.jobs import Figures
from rulecurve.store.outage import Outage
from rulecurve.worker.setup import Setup

EXPIRY_SECONDS = 300
_FAILURES = (redis.RedisError, sqlite3.Error, diskcache.Timeout, OSError, ValueError)


class Entry(TypedDict):
    progress: float
    seconds: float
    snapshot: Figures


class Progress:
    def __init__(self, setup: Setup, expiry: int = EXPIRY_SECONDS) -> None:
        self._expiry = expiry
        self._cache: _InRedis | _OnDisk
        if setup.redis_url:
            self._cache = _InRedis(setup.redis_url, setup.timeout_seconds)
        else:
            self._cache = _OnDisk(setup.data_dir / "progress")

    def publish(self, run_id: str, entry: Entry) -> None:
        with suppress(*_FAILURES), self._cache.opened() as cache:
            cache.set(_key(run_id), json.dumps(entry), self._expiry)  # both caches take the same arguments

    def read(self, run_id: str) -> Entry | None:
        with suppress(*_FAILURES), self._cache.opened() as cache:
            return json.loads(cache.get(_key(run_id)) or "null")
        return None

    def redis_error(self) -> str | None:
        """None if Redis answers, or is not used."""
        if isinstance(self._cache, _InRedis):
            try:
                with self._cache.opened() as client:
                    client.ping()
            except _FAILURES as error:
                return str(error) or type(error).__name__
        return None


def _key(run_id: str) -> str:
    return f"rulecurve:progress:{run_id}"


class _InRedis:
    def __init__(self, url: str, timeout_seconds: float) -> None:
        reconnect_once = Retry(NoBackoff(), 1, supported_errors=(redis.ConnectionError,))
        self._client = redis.Redis.from_url(
            url, socket_connect_timeout=timeout_seconds, socket_timeout=timeout_seconds, retry=reconnect_once
        )
        self._outage = Outage(timeout_seconds)

    @contextmanager
    def opened(self) -> Iterator[Any]:
        if self._outage.lasts:
            raise redis.TimeoutError("it does not answer")
        try:
            yield self._client
        except redis.TimeoutError:
            self._outage.begin()
            raise


class _OnDisk:
    """Made anew when its file is damaged, and opened anew when that was deleted or replaced."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._cache: diskcache.Cache | None = None
        self._file_opened: int | None = None

    @contextmanager
    def opened(self) -> Iterator[Any]:
        try:
            cache = self._cache
            if cache is None or self._file_opened != self._file_now():
                # Inline values only: rewriting a file for each update is several times slower. And no memory map, as
                # reading one whose file was cut short would kill the process.
                cache = diskcache.Cache(
                    self._folder, timeout=2, disk=TextDisk, disk_min_file_size=2**24, sqlite_mmap_size=0
                )
                self._cache = cache
                self._file_opened = self._file_now()
            yield cache
        except sqlite3.DatabaseError:
            self._cache = None
            shutil.rmtree(self._folder, ignore_errors=True)
            raise

    def _file_now(self) -> int | None:
        with suppress(FileNotFoundError):
            return (self._folder / diskcache.core.DBNAME).stat().st_ino
        return None


class TextDisk(diskcache.Disk):
    """diskcache would unpickle, and so run, whatever someone put in its folder."""

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> Any:
        if mode == diskcache.core.MODE_PICKLE:
            raise ValueError("the progress cache holds only text")
        return super().fetch(mode, filename, value, read)

    def get(self, key: Any, raw: bool) -> Any:
        if not raw:
            raise ValueError("the progress cache has only text keys")
        return super().get(key, raw)
