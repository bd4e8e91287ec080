"""Debian's nginx before a dashboard, on free loopback ports."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.needs import program
from tests.support.processes import Process, listening, until

_CONFIGURATION = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    {servers}
}}
"""


@contextmanager
def nginx(servers):
    """`servers` maps each port to the inside of its `server` block."""
    blocks = [f"server {{ listen 127.0.0.1:{port}; {inside} }}" for port, inside in servers.items()]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "nginx.conf").write_text(_CONFIGURATION.format(servers="\n".join(blocks)))
        with Process([program("nginx", "/usr/sbin/nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as server:
            until(lambda: all(map(listening, servers)) or server.popen.poll() is not None, "nginx")
            assert server.popen.poll() is None, server.output
            yield
