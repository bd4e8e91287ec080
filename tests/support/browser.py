"""A real browser, and the moves that a planner makes in it."""

import re
from contextlib import contextmanager

import numpy as np
from playwright.sync_api import expect, sync_playwright

from tests.support.needs import program

PATIENCE_MS = 150_000  # only a fault waits this long
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        yield browser
        browser.close()


class Tab:
    """A page of the dashboard, which notes every console error and every request to another host."""

    def __init__(self, context, url):
        self.url, self.page, self.problems = url, context.new_page(), []
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        self.page.on("pageerror", lambda error: self.problems.append(f"{error.message} {error.stack}"))
        self.page.on("request", self._check_host)

    def _check_host(self, request):
        if not request.url.startswith((self.url, "data:", "blob:", "file:")):
            self.problems.append(f"a request to {request.url}")

    def open(self, path="/"):
        self.page.goto(self.url + path)
        expect(self.page.locator("main > div > *").first).to_be_visible()
        return self

    def go(self, name):
        self.page.locator("nav").get_by_role("link", name=name, exact=True).click()
        expect(self.page.locator("nav a.here")).to_have_text(name)

    def press(self, name, within=None):
        scope = within or self.page.locator("main")
        scope.locator("button, a, summary").get_by_text(name, exact=True).or_(
            scope.locator("summary", has_text=name)
        ).first.click()

    def field(self, label):
        return (
            self.page.locator("main")
            .get_by_label(label, exact=True)
            .and_(self.page.locator("input:not([type=radio]), select"))
        )

    def fill(self, values):
        for label, value in values.items():
            self.field(label).fill(str(value))

    def choose(self, field, *options):
        field = self.field(field) if isinstance(field, str) else field
        field.evaluate("input => input.scrollIntoView({block: 'center'})")
        field.click(force=True)  # a list of several choices hides its input behind its own frame
        for option in options:
            self.page.get_by_role("option", name=option, exact=isinstance(option, str)).click()
        self.page.keyboard.press("Escape")

    def reply(self, text=None):
        """Say yes to the dialog, and return what it asked."""
        dialog = self.page.locator("dialog")
        question = dialog.locator("p").inner_text()
        if text is not None:
            dialog.locator("input").fill(text)
        dialog.locator("button.primary").click()
        return question

    def paste(self, field, text):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        field.click()
        self.page.keyboard.press("ControlOrMeta+v")

    def upload(self, *paths):
        self.page.locator("main input[type=file]").set_input_files(paths)

    def download(self, name, folder, within=None):
        with self.page.expect_download() as started:
            self.press(name, within)
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def says(self, pattern):
        expect(self.page.locator("main .answer h1").first).to_have_text(re.compile(pattern))

    def shows(self, text):
        expect(self.page.locator("body")).to_contain_text(text)

    def card(self, title):
        return self.page.locator(".card", has=self.page.locator("h2", has_text=title))

    def query(self, key):
        return self.page.evaluate("key => new URLSearchParams(location.search).get(key)", key)

    def edit(self, name, title):
        self.page.locator(".chip").get_by_text(name, exact=True).click()
        expect(self.page.locator("#system-panel h2")).to_have_text(title)

    def save(self):
        """Save the form under System, and wait until the page is drawn anew."""
        form = self.page.locator(".guarded").element_handle()
        self.press("Save")
        form.wait_for_element_state("hidden")
        expect(self.page.locator("#system-panel h2")).to_be_visible()

    def part(self, label):
        """In the schematic."""
        return self.page.locator(".schematic .part", has=self.page.locator("text").get_by_text(label, exact=True))

    def draw_link(self, source, target):
        self.part(source).locator(".handle").drag_to(self.part(target).locator("path"), steps=4)

    def optimise(self, values, risk=""):
        """On the record alone, unless a risk is given."""
        expect(self.field("Goal")).to_be_visible()
        if not self.field("Evaluations").is_visible():
            self.press("Algorithm, budget and seed")
        self.fill({"Risk of running dry": risk} | values)
        self.page.get_by_role("button", name="Optimise", exact=True).click()

    def new_project(self, name, template, units=None):
        self.open("/")
        self.fill({"Name": name})
        self.choose("Start from", template)
        if units:
            self.choose("Units", units)
        self.press("Create")
        self.page.wait_for_url("**/system?*")
        self.says("reservoir")
        return self.query("project")


class Editor:
    """The page `/curves`."""

    def __init__(self, tab, project, plan="standard"):
        self.tab, self.page, self.overlay = tab, tab.page, tab.page.locator(".overlay")
        tab.open(f"/curves?project={project}&plan={plan}")
        self.ready()

    def ready(self):
        expect(self.overlay.locator("circle").first).to_be_visible()
        return self

    @contextmanager
    def change(self):
        """Waits until the numbers are those of the edit made inside."""
        numbers = self.page.locator("[data-edit]")
        before = numbers.get_attribute("data-edit")
        yield
        expect(numbers).not_to_have_attribute("data-edit", before)

    def show(self, title):
        with self.change():
            self.page.locator(".thumb").get_by_text(title, exact=True).click()
        expect(self.page.locator(".editor figcaption h3")).to_have_text(title)

    def point(self, curve, position):
        self.overlay.scroll_into_view_if_needed()
        return self.overlay.evaluate(
            """(svg, [curve, position]) => {
                const point = svg.querySelectorAll("g")[curve].querySelectorAll("circle")[position];
                const box = point.getBoundingClientRect();
                return [box.x + box.width / 2, box.y + box.height / 2];
            }""",
            [curve, position],
        )

    def drag(self, curve, position, pixels):
        x, y = self.point(curve, position)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + 15, y + pixels, steps=6)
        with self.change():
            self.page.mouse.up()

    def table(self):
        rows = self.page.locator(".editor-table tbody tr")
        return np.array(
            rows.evaluate_all("rows => rows.map(row => [...row.querySelectorAll('input')].map(cell => +cell.value))")
        )

    def fitness(self):
        return self.page.locator("[data-edit] tr", has_text="Fitness").locator("td").nth(1).inner_text()
