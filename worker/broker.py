"""The Celery app. A message is only (run, slice number): losing or repeating one does no harm."""

import logging
import sqlite3
from contextlib import closing, suppress

from celery import Celery
from kombu.transport.sqlalchemy import Transport

from rulecurve.worker.setup import Setup, sqlite_url

TASK = "rulecurve.advance"

log = logging.getLogger(__name__)

Transport.polling_interval = 0.1  # as a transport option, this crashes the SQLite transport


class Broker:
    def __init__(self, setup: Setup) -> None:
        self._file = None if setup.redis_url else setup.data_dir / "broker.sqlite"
        if self._file:
            with suppress(OSError):  # the store, in the same folder, says so more clearly
                setup.data_dir.mkdir(parents=True, exist_ok=True)
        self.celery = Celery("rulecurve", set_as_current=False)
        url = f"sqla+{sqlite_url(self._file)}" if self._file else setup.redis_url
        self.celery.conf.update(
            broker_read_url=url,  # these two outrank any CELERY_BROKER_URL meant for another program
            broker_write_url=url,
            broker_transport_options={} if self._file else {"socket_connect_timeout": 2, "max_retries": 0},
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_channel_error_retry=True,
            accept_content=["json"],
            task_default_queue="rulecurve",
            task_ignore_result=True,
            task_publish_retry=False,  # the sweeper sends again
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            worker_redirect_stdouts=False,
        )

    def send(self, run_id: str, number: int) -> bool:
        try:
            self.celery.send_task(TASK, (run_id, number))
        except Exception as error:  # each transport has errors of its own, and none may lose the run
            log.warning("The broker did not take a message, which will be sent again: %s", error)
            return False
        return True

    def tidy(self) -> None:
        """The SQLite transport never deletes what it has delivered."""
        if self._file and self._file.exists():
            with suppress(sqlite3.Error), closing(sqlite3.connect(self._file)) as connection, connection:
                connection.execute("DELETE FROM kombu_message WHERE NOT visible")
