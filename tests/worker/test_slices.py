"""One slice at a time, in this process, on a real store."""

from rulecurve.store.runs import RunRequest
from rulecurve.worker.backend import Backend
from rulecurve.worker.setup import Setup
from rulecurve.worker.slices import Slicer
from tests.support.site import ENDLESS


class LongSlices(Setup):
    beat_seconds = 3600


def test_a_worker_told_to_stop_ends_its_slice_at_a_checkpoint(local):
    [run] = local.submit(RunRequest("optimize", "long", ENDLESS.settings | {"time_limit": 30}))
    slicer = Slicer(Backend(LongSlices(local.data_dir)), threads=1)
    slicer.stopping.set()
    slicer.advance(run, 0)
    assert local.runs.get(run).status == "running" and local.runs.checkpoint(run)


def test_live_figures_count_only_while_ahead_of_the_checkpoint(local):
    [run] = local.submit(ENDLESS)
    leases = local.backend.store.leases
    leases.commit(leases.claim(run, 0, 60), 0.5, 1.0, {"fitness": -5.0, "feasible": True}, b"state", None)

    def shown_with(progress, fitness):
        local.backend.progress.publish(run, {"progress": progress, "seconds": 1.0, "snapshot": {"fitness": fitness}})
        return local.backend.live(local.runs.get(run))[0].fitness

    assert (shown_with(0.4, -4.0), shown_with(0.6, -6.0)) == (-5.0, -6.0)
