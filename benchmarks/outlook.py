"""In a real browser: from pressing "Show the outlook" on the four-basin example to its answer on screen."""

import statistics
import tempfile

from benchmarks.common import describe_machine, seconds, verdict
from tests.support.browser import Tab, chromium
from tests.support.processes import address, serve

DAYS = range(1, 10)


def wait_for_the_answer(tab: Tab, day: int) -> float:
    tab.fill({"Date": f"2027-03-{day:02}"})

    def ask() -> None:
        tab.press("Show the outlook")
        tab.page.wait_for_function(f"document.querySelector('.answer h1')?.textContent.startsWith('On {day} March')")

    wait = seconds(ask)
    tab.page.wait_for_timeout(1500)  # for the charts, which are drawn after the answer
    return wait


def main() -> None:
    describe_machine()
    with tempfile.TemporaryDirectory() as folder, serve(folder) as server, chromium() as browser:
        tab = Tab(browser.new_context(viewport={"width": 1366, "height": 768}), address(server))
        tab.new_project("Benchmark", "The four-basin example")
        tab.go("Outlook")
        tab.fill({f"{name} (hm³)": "50%" for name in ("H (donor)", "Q", "B", "C")})
        waits = [wait_for_the_answer(tab, day) for day in DAYS]
        verdict("press to answer, median s", statistics.median(waits), most=1)
        print(f"the first: {waits[0]:.2f} s; the slowest: {max(waits):.2f} s")


if __name__ == "__main__":
    main()
