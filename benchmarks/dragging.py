"""In a real browser: from releasing a curve to the new numbers on screen, idle and while a search runs."""

import statistics
import tempfile

from benchmarks.common import describe_machine, verdict
from tests.support.browser import Editor, Tab, chromium
from tests.support.processes import address, serve

DRAGS = 21

# Timed inside the page, up to the frame that paints the new numbers; and the frames drawn while the pointer is down.
_CLOCK = """() => {
    window.waits = []; window.frames_ = [];
    let released, last, down = false;
    addEventListener("pointerdown", () => (down = true), true);
    addEventListener("pointerup", (event) => ((released = event.timeStamp), (down = false)), true);
    new MutationObserver(() => {
        const numbers = document.querySelector("[data-edit]");
        if (released && numbers.dataset.edit == document.querySelector(".editor").editor.edits) {
            const since = released;
            released = null;
            requestAnimationFrame(() => waits.push(performance.now() - since));
        }
    }).observe(document.querySelector(".editor"), { subtree: true, childList: true, attributeFilter: ["data-edit"] });
    (function frame(now) { if (down) frames_.push(now - last); last = now; requestAnimationFrame(frame); })(0);
}"""


def measure(tab: Tab, project: str) -> tuple[float, float]:
    editor = Editor(tab, project)
    editor.show("Supply from Q")
    tab.page.evaluate(_CLOCK)
    for drag in range(DRAGS):
        editor.drag(3, 5 + drag, -40 if drag % 2 == 0 else 15)
        tab.page.wait_for_timeout(400)
    waits, frames = tab.page.evaluate("[waits, frames_]")
    return statistics.median(waits), 1000 / statistics.median(frames)


def main() -> None:
    describe_machine()
    with tempfile.TemporaryDirectory() as folder, serve(folder) as server, chromium() as browser:
        tab = Tab(browser.new_context(viewport={"width": 1366, "height": 768}), address(server))
        project = tab.new_project("Benchmark", "The four-basin example")
        wait, rate = measure(tab, project)
        verdict("release to new numbers, median ms", wait, most=250)
        print(f"frames a second while dragging: {rate:.0f}")
        tab.go("Optimise")
        tab.optimise({"Evaluations": 10**9})
        tab.says("is searching")
        print("while a search runs on every core: {:.0f} ms, {:.0f} frames a second".format(*measure(tab, project)))


if __name__ == "__main__":
    main()
