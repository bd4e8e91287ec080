"""Reads what the product shows as a person would: by heading, and as text."""

import json
import math
import re
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

import openpyxl

_INLINE = {"span", "b", "a", "small", "strong"}


def figure(value, digits=4):
    """A volume as it should be printed, to so many significant figures."""
    if abs(value) < 1e-9:
        return "0"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def down(percent, decimals=1):
    return f"{math.floor(percent * 10**decimals + 1e-6) / 10**decimals:.{decimals}f}%"


def share(happens):
    """Of the records in which it happens."""
    mean = happens.mean()
    return "<1%" if 0 < mean < 0.005 else ">99%" if 0.995 <= mean < 1 else f"{mean:.0%}"


class Tables:
    tables: list  # each a list of rows, with the headings first

    def columns(self, *headings):
        """The rows of the first table that has these headings, with only these columns.

        A heading that is named twice stands for its first and its second column.
        """
        for header, *rows in self.tables:
            if all(header.count(heading) >= headings.count(heading) for heading in headings):
                places = {heading: iter([k for k, own in enumerate(header) if own == heading]) for heading in headings}
                chosen = [next(places[heading]) for heading in headings]
                return [[row[k] for k in chosen] for row in rows]
        raise AssertionError(f"no table has the headings {headings}; there are {[table[0] for table in self.tables]}")

    def lookup(self, key, value):
        return dict(self.columns(key, value))


class Printed(Tables):
    """A command's output."""

    def __init__(self, output):
        self.lines = [line.strip() for line in output.splitlines() if line.strip()]
        self.text = " ".join(output.split())
        self.tables = [_cells([header, *rows.splitlines()]) for header, rows in _RULED.findall(output)]


_RULED = re.compile(r"^(.*)\n *─+ *\n((?: *\S.*\n)*)", re.MULTILINE)


def _cells(lines):
    """Columns are parted where every line has two spaces or more."""
    width = max(map(len, lines))
    inked = "".join("x" if any(line[k : k + 1].strip() for line in lines) else " " for k in range(width))
    return [[line[slice(*run.span())].strip() for run in re.finditer(r"x+(?: x+)*", inked)] for line in lines]


class Sheet(Tables):
    """A workbook's sheet, whose cells keep their types. A title may stand above the headings."""

    def __init__(self, rows):
        rows = [["" if cell is None else cell for cell in row] for row in rows]
        self.title = rows[0][0] if len(rows) > 1 and not any(rows[1]) else None
        self.tables = [rows[2:] if self.title else rows]


def sheets(file):
    return {sheet.title: Sheet(sheet.values) for sheet in openpyxl.load_workbook(file)}


def text_of(element):
    def parts(each):
        gap = "" if each.tag in _INLINE else " "
        if each.tag != "button" and "help" not in each.get("class", "").split():
            yield gap + (each.text or "")
            for child in each:
                yield from parts(child)
                yield child.tail or ""
            yield gap

    return " ".join("".join(parts(element)).split())


class Chart:
    def __init__(self, plotted):
        self.traces, self.layout = plotted["data"], plotted["layout"]

    def __getitem__(self, name):
        [trace] = [each for each in self.traces if each.get("name") == name]
        return trace

    def axis(self, which):
        return self.layout[f"{which}axis"]["title"]["text"]

    def by_tick(self, name, key="y", along=None):
        """A trace's values, by the name on the other axis that each stands nearest to."""
        along = along or ("y" if self[name].get("orientation") == "h" else "x")
        axis = self.layout[f"{along}axis"]
        ticks = dict(zip(axis["tickvals"], axis["ticktext"], strict=True))
        places = zip(self[name][along], self[name][key], strict=True)
        return {ticks[min(ticks, key=lambda tick: abs(tick - place))]: value for place, value in places}


class View(Tables):
    """A page or a report, or a part of one. A chart's element holds its figure."""

    def __init__(self, root):
        self.root = root

    def _of_class(self, name):
        return [each for each in self.root.iter() if name in each.get("class", "").split()]

    @property
    def text(self):
        return text_of(self.root)

    @property
    def tables(self):
        return [[[text_of(cell) for cell in row] for row in table.iter("tr")] for table in self.root.iter("table")]

    @property
    def answer(self):
        """What it opens with: a tone, a headline, and the lines below."""
        box = self._of_class("answer")[0]
        lines = [text_of(each) for each in box.iter() if each.tag in ("h1", "p", "li", "b")]
        return box.get("class").split()[-1], *lines

    @property
    def tiles(self):
        return {text_of(label): (text_of(value), text_of(remark)) for label, value, remark in self._of_class("tile")}

    @property
    def tags(self):
        return [(text_of(each), each.get("class").split()[-1]) for each in self._of_class("tag")]

    @property
    def changes(self):
        """How each change is coloured: as better, as worse, or not at all."""
        return [each.get("class").removeprefix("change").strip() for each in self._of_class("change")]

    @property
    def bullets(self):
        return [text_of(each) for each in self.root.iter("li")]

    def widget(self, kind):
        """What a script is given to draw."""
        return next(json.loads(each.get("data-spec")) for each in self.root.iter() if each.get("data-widget") == kind)

    def parts(self, kind, title):
        """The parts of a class whose first heading is this."""
        titled = ((part, [each for each in part.iter() if each.tag in ("h2", "h3")]) for part in self._of_class(kind))
        found = [View(part) for part, headings in titled if headings and text_of(headings[0]) == title]
        assert found, f"no {kind} is called {title!r}"
        return found

    def card(self, title):
        return self.parts("card", title)[0]

    def chart(self, title, number=0):
        plotted = (each.get("figure") for each in self.parts("chart", title)[number].root.iter())
        return Chart(next(filter(None, plotted)))


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()
        self.handle_endtag, self.handle_data = self.tree.end, self.tree.data

    def handle_starttag(self, tag, attributes):
        self.tree.start(tag, {name: value or "" for name, value in attributes})


def html_view(html):
    """A file that the product wrote, with the figures of its last script put where they are drawn."""
    start = html.index("<body")
    parser = _Parser()
    parser.feed(html[start : html.index("<script", start)] + "</body>")
    root = parser.tree.close()
    last_script = html[html.rindex("<script") :]
    figures = json.JSONDecoder().raw_decode(last_script, last_script.index("["))[0]
    for number, plotted in enumerate(figures):
        root.find(f".//*[@id='figure-{number}']").set("figure", plotted)
    return View(root)


def dash_view(component):
    """A component, as Dash sends it to a browser."""
    tree = TreeBuilder()

    def add(node):
        if isinstance(node, list):
            for child in node:
                add(child)
        elif isinstance(node, dict):
            props = node["props"]
            tree.start(node["type"].lower(), props | {"class": props.get("className") or ""})
            add(props.get("children"))
            tree.end(node["type"].lower())
        elif node is not None:
            tree.data(str(node))

    add(component)
    return View(tree.close())
