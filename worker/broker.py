"""The Celery app. A message is only (run, slice number): losing or repeating one does no harm."""

import logging

from celery import Celery

from rulecurve.store.outage import Outage
from rulecurve.worker import file_queue
from rulecurve.worker.setup import Setup

TASK = "rulecurve.advance"

log = logging.getLogger(__name__)


class Broker:
    def __init__(self, setup: Setup) -> None:
        self._outage = Outage(setup.timeout_seconds / 2)
        self.celery = Celery("rulecurve", set_as_current=False)
        url = setup.redis_url or "memory://localhost"  # Celery wants a URL, even where the transport is named
        self.celery.conf.update(
            broker_read_url=url,  # these two outrank any CELERY_BROKER_URL meant for another program
            broker_write_url=url,
            broker_transport=None if setup.redis_url else f"{file_queue.__name__}:Transport",
            broker_transport_options=_transport_options(setup),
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
        if self._outage.lasts:
            return False
        try:
            self.celery.send_task(TASK, (run_id, number))
        except Exception as error:  # each transport has errors of its own, and none may lose the run
            log.warning("The broker did not take a message, which will be sent again: %s", error)
            self._outage.begin()
            return False
        return True


def _transport_options(setup: Setup) -> dict[str, object]:
    if not setup.redis_url:
        return {"file": setup.data_dir / "broker.sqlite"}
    return {
        "socket_connect_timeout": setup.timeout_seconds,
        "socket_timeout": setup.timeout_seconds,
        "max_retries": 0,
        # Leases do what acknowledgements would. And one that fails in an outage takes the only prefetch slot for good.
        "ack_emulation": False,
    }
