"""Starting and stopping the dashboard."""

import errno
import logging
import os
import signal
import socket
import sys
import webbrowser
from contextlib import nullcontext, suppress
from pathlib import Path
from threading import Thread

import waitress

from rulecurve.app import create_app
from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.basics.errors import InputError
from rulecurve.engine.files.projects import load_system
from rulecurve.server.child import child_worker
from rulecurve.server.guard import LARGEST_REQUEST, Access
from rulecurve.worker.backend import Backend
from rulecurve.worker.setup import Setup
from rulecurve.worker.warm_up import warm_up

_THREADS = 8


def serve(setup: Setup, host: str, port: int, project: Path | None, open_browser: bool) -> None:
    access = Access.from_environment(host)
    system = load_system(project) if project else None
    with _listen(host, port) as listener:
        backend = Backend(setup)
        backend.store.projects.add_once("example", from_template("example"))
        page = f"optimize?project={backend.store.projects.find_or_add(system)}" if system else ""
        shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
        url = f"http://{shown}:{listener.getsockname()[1]}{access.proxy.prefix}/{page}"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page's burst of callbacks is no fault
        sys.setswitchinterval(0.001)  # a request that waits on the database must soon get the interpreter back
        server = waitress.create_server(
            create_app(backend, access).server,
            sockets=[listener],
            threads=_THREADS,
            connection_limit=500,
            max_request_body_size=LARGEST_REQUEST,
            **access.proxy.waitress_settings(),
        )
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.default_int_handler)
        with suppress(KeyboardInterrupt), nullcontext() if setup.redis_url else child_worker(setup.data_dir):
            print(f"RuleCurve is at {url} (Ctrl-C stops it)", flush=True)
            if setup.redis_url:
                print("Runs go through Redis: start workers with `rulecurve worker`.", flush=True)
            if open_browser:
                Thread(target=webbrowser.open, args=(url,), daemon=True).start()
            Thread(target=warm_up, daemon=True).start()  # pages simulate too
            server.run()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use, perhaps by another RuleCurve. Stop that, or choose another with --port."
            ) from None
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise InputError(f"Cannot listen on {host}, port {port}: {cause}.") from None
