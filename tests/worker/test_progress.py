import diskcache
import pytest

from rulecurve.worker.progress import Progress
from rulecurve.worker.setup import Setup
from tests.support.processes import until


@pytest.mark.parametrize("kind", ["disk", "redis"])
def test_entries_expire(kind, request, tmp_path):
    progress = Progress(Setup(tmp_path, request.getfixturevalue("redis").url if kind == "redis" else None), expiry=2)
    progress.publish("run", {"progress": 0.5})
    assert progress.read("run") == {"progress": 0.5}
    until(lambda: progress.read("run") is None, "the entry to expire", 30)


def test_the_disk_cache_never_unpickles(tmp_path):
    class Touches:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    with diskcache.Cache(tmp_path / "progress") as cache:
        cache["rulecurve:progress:run"] = Touches()
    assert Progress(Setup(tmp_path)).read("run") is None
    assert not (tmp_path / "unpickled").exists()
