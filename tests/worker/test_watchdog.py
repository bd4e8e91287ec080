import pytest

from rulecurve.worker.watchdog import Signs, Watchdog

BEATS = range(12)


def idle(messages=0, waiting=None):
    return Signs(messages, False, 0.0, frozenset([waiting] if waiting else []))


def busy(processor_seconds):
    return Signs(0, True, processor_seconds, frozenset())


def verdicts(beats):
    watchdog = Watchdog(lease_seconds=12, beat_seconds=3)
    for signs in beats:
        watchdog.observe(signs) if signs else watchdog.excuse()
        yield "restart" if watchdog.needs_restart else "stalled" if watchdog.stalled else "well"


@pytest.mark.parametrize("signs", [idle(waiting=("run", 3)), busy(5.0)], ids=["passed over", "deadlocked"])
def test_a_stuck_worker_is_stalled_after_a_lease_and_then_restarted(signs):
    assert list(verdicts([signs] * 7)) == ["well"] * 4 + ["stalled"] * 2 + ["restart"]


@pytest.mark.parametrize(
    "beats",
    [
        pytest.param([idle() for _ in BEATS], id="nothing to do"),
        pytest.param([idle(waiting=("run", beat)) for beat in BEATS], id="others take the slices"),
        pytest.param([idle(beat, ("run", 3)) for beat in BEATS], id="messages still come"),
        pytest.param([busy(0.2 * beat) for beat in BEATS], id="a long step on a crowded machine"),
        pytest.param([busy(5.0) if beat % 4 else None for beat in BEATS], id="the servers are away"),
    ],
)
def test_a_sound_worker_is_left_alone(beats):
    assert set(verdicts(beats)) == {"well"}
