import pytest

from rulecurve.components.runs import trouble
from rulecurve.pages.support.decisions import after_editing, comparison_view, has_statistics, what_to_redraw


@pytest.mark.parametrize(
    ("button", "edited", "expected"),
    [
        ("save", False, (True, "/curves", "plan")),
        ("optimise", False, (False, "/optimize", "start")),
        ("optimise", True, (True, "/optimize", "start")),
        ("results", False, (False, "/results", "plan")),
        ("results", True, (True, "/results", "plan")),
    ],
)
def test_edits_are_saved_before_another_page_shows_them(button, edited, expected):
    assert after_editing(button, edited) == expected


def test_a_watcher_is_sent_only_what_changed():
    now = {"runs": [1], "plan": [2]}
    assert what_to_redraw(now, None, True) == what_to_redraw(now, {}, True) == (True, True)
    assert what_to_redraw(now, None, False) == (True, False)
    assert what_to_redraw(now, now, True) == (False, False)
    assert what_to_redraw(now, now | {"runs": [0]}, True) == (True, False)
    assert what_to_redraw(now, now | {"plan": [0]}, True) == (False, True)
    assert what_to_redraw(now, now | {"plan": [0]}, False) == (False, False)


def test_a_comparison_needs_two_plans_or_a_spread_of_seeds():
    assert not has_statistics(["de", "pso"]) and has_statistics(["de", "pso", "de"])
    assert comparison_view(True, 2, True) == "wait"
    assert comparison_view(False, 1, False) == "choose"
    assert comparison_view(False, 2, False) == comparison_view(False, 1, True) == "compare"


def test_a_stalled_worker_is_not_called_a_missing_one():
    assert "has stopped taking work" in str(trouble([], None, True, True, stalled=1))
    assert "There is no worker" in str(trouble([], None, True, True))
