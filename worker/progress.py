"""Live progress, between checkpoints. Entries expire, and a cache that fails is only an empty one."""

import json
import sqlite3
from contextlib import suppress
from functools import cached_property
from typing import Any

import diskcache
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from rulecurve.engine.jobs import Json
from rulecurve.worker.setup import Setup

EXPIRY_SECONDS = 300
_FAILURES = (redis.RedisError, sqlite3.Error, diskcache.Timeout, OSError, ValueError)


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


class Progress:
    def __init__(self, setup: Setup, expiry: int = EXPIRY_SECONDS) -> None:
        self._setup, self._expiry = setup, expiry

    @cached_property
    def _cache(self) -> Any:
        if url := self._setup.redis_url:
            return redis.Redis.from_url(url, socket_connect_timeout=1, socket_timeout=2, retry=Retry(NoBackoff(), 1))
        # Inline values only: rewriting a file for each update is several times slower.
        return diskcache.Cache(self._setup.data_dir / "progress", timeout=2, disk=TextDisk, disk_min_file_size=2**24)

    def publish(self, run_id: str, entry: Json) -> None:
        with suppress(*_FAILURES):
            self._cache.set(_key(run_id), json.dumps(entry), self._expiry)  # both caches take the same arguments

    def read(self, run_id: str) -> Json | None:
        with suppress(*_FAILURES):
            return json.loads(self._cache.get(_key(run_id)) or "null")
        return None

    def redis_answers(self) -> bool:
        """True also where no Redis is used."""
        with suppress(*_FAILURES):
            return not self._setup.redis_url or bool(self._cache.ping())
        return False


def _key(run_id: str) -> str:
    return f"rulecurve:progress:{run_id}"
