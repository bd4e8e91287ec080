"""The real command, as a script would use it. It gets a process of its own where that is part of the test."""

import json
import os
import shutil
import signal
import socket
import sys

import numpy as np
import openpyxl
import pytest

from rulecurve.engine.authoring.templates import from_template
from rulecurve.engine.files.archive import project_archive
from rulecurve.engine.files.plan_sheet import plan_workbook
from rulecurve.engine.files.projects import EXAMPLE, load_system
from rulecurve.engine.system import build_system
from tests.support.commands import printed_by
from tests.support.needs import ROOT, rulecurve
from tests.support.processes import Process, address, environment, free_port, listening, start, until


def as_json(*arguments):
    return json.loads(printed_by(*arguments, "--json"))


def from_its_own_process(*arguments):
    done = rulecurve(*arguments, "--json", env=environment())
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture
def project(tmp_path):
    pair = from_template("pair")
    document = pair.project.to_dict()
    document["users"][1]["name"], document["users"][2]["name"] = "=1+1", "[red]农田</script>"
    path = tmp_path / "pair.zip"
    path.write_bytes(project_archive(build_system(document, pair.series)))
    return path


def test_optimize_writes_the_plan_that_simulate_then_gives_the_same_result_for(project, tmp_path):
    plan, state = tmp_path / "plan.json", tmp_path / "search.state"
    found = from_its_own_process(
        "optimize", project, "--evaluations", 3000, "--out", plan, "--state", state, "--threads", 2
    )
    simulated = from_its_own_process("simulate", project, "--plan", plan)
    assert simulated == {key: found[key] for key in simulated}
    assert (found["algorithm"], found["evaluations"] <= 3000, found["seconds"] > 0) == ("de", True, True)
    further = as_json("optimize", project, "--evaluations", 6000, "--state", state)
    assert further["fitness"] < found["fitness"] and further["evaluations"] > 5900
    options = [
        "--start",
        plan,
        "--lock",
        "Lake/1",
        "--lock",
        "Lake/2:1-3,12",
        "--set",
        "vmax=0.2",
        "--train",
        "1991-2010",
    ]
    locked = as_json(
        "optimize", project, "--algorithm", "pso-r", "--iterations", 5, "--particles", 20, "--points", 4, *options
    )
    assert locked["plan"]["supply"][1] == found["plan"]["supply"][1] and locked["evaluations"] == 120
    assert (locked["plan"]["origin"]["settings"]["vmax"], locked["held_out"]["test_years"]) == (0.2, "2011–2020")


def test_tables_for_people_show_names_as_typed(project):
    printed = rulecurve("simulate", project, env=environment(PYTHONIOENCODING="utf-8", COLUMNS="120")).stdout
    assert printed.startswith("Not feasible: ") and "[red]农田</script>" in printed


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(project):
    import pty
    import subprocess

    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "rulecurve", "optimize", project, "--evaluations", "2000", "--json"]
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=theirs, cwd=ROOT, env=environment(TERM="xterm"), check=True
    )
    assert b"Searching" in os.read(ours, 4000) and json.loads(done.stdout)["evaluations"]
    os.close(ours), os.close(theirs)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["simulate", "absent.yaml"], "absent.yaml: cannot be read"),
        (["simulate", EXAMPLE, "--plan", EXAMPLE], "project.yaml: calendar: unknown key"),
        (["simulate", EXAMPLE, "--engine", "steam"], "steam"),
        (["optimize", EXAMPLE, "--particles", 0], "particles: must be at least 4"),
        (["optimize", EXAMPLE, "--out", "/absent/plan.json"], "plan.json: cannot be written"),
        (["report", EXAMPLE, "--out", "report.pdf"], "must end in .xlsx or .html"),
        (["generate", EXAMPLE, "--years", 9000, "--out", "never.csv"], "past the year 9999"),
        (["serve", "--host", "0.0.0.0"], "Set RULECURVE_PASSWORD"),
    ],
)
def test_bad_input_gives_status_2_and_a_message(arguments, message):
    refused = rulecurve(*arguments, env=environment())
    assert (refused.returncode, refused.stdout) == (2, "")
    assert message in refused.stderr and "Traceback" not in refused.stderr


def test_no_command_writes_over_its_own_inputs(tmp_path):
    folder = shutil.copytree(EXAMPLE.parent, tmp_path / "copy")
    project, both = folder / "project.yaml", tmp_path / "both"
    for command, *options in (
        ("generate", "--out", folder / "inflows.csv"),
        ("optimize", "--out", project),
        ("optimize", "--out", both, "--state", both),
    ):
        assert "would be written over" in rulecurve(command, project, *options).stderr
    assert load_system(project).fingerprint == load_system(EXAMPLE).fingerprint


def test_a_starting_workbook_is_read_in_its_own_unit_and_a_report_keeps_a_plans_test_years(tmp_path):
    single, plan = from_template("single"), tmp_path / "plan.json"
    (tmp_path / "plan.xlsx").write_bytes(plan_workbook(single, np.full(single.layout.shape, 123.348183754752)))
    in_taf = build_system(single.project.to_dict() | {"units": {"volume": "TAF", "flow": "m3/s"}}, single.series)
    (project := tmp_path / "taf.zip").write_bytes(project_archive(in_taf))
    options = ["--start", tmp_path / "plan.xlsx", "--evaluations", 1, "--train", "1991-2000", "--out", plan]
    assert as_json("optimize", project, *options)["plan"]["supply"][0]["storage"] == pytest.approx([100] * 12)
    printed_by("report", project, "--plan", plan, "--out", tmp_path / "report.html")
    assert "in the test years, 2001–2020" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_analyses(project, tmp_path):
    made = as_json("generate", project, "--years", 400, "--seed", 3, "--out", tmp_path / "series.csv")
    assert {each["name"]: each["valid"] for each in as_json("inspect", made["file"])["series"]} == dict.fromkeys(
        made["likeness"], 4800
    )
    front = as_json(
        "front", project, "--against", "transfer", "--levels", 1, "--evaluations", 5000, "--out", tmp_path / "front"
    )
    first = tmp_path / "front" / "point-1.json"
    assert as_json("simulate", project, "--plan", first)["totals"]["sent"] == front["points"][0]["transfer"]
    [outcome] = as_json("stress", project, "--plan", first, "--records", 20)["plans"]
    assert outcome["feasible_on_record"] and outcome["safe_yield"] >= 1
    assert "its safe yield is" in printed_by("stress", project, "--records", 20)
    assert as_json("diagnose", project)["feasible"]


def test_a_plan_at_a_risk_is_found_rounded_and_set_against_the_ceiling(project, tmp_path):
    plan, published = tmp_path / "plan.json", tmp_path / "published.json"
    asked = ["--goal", "shortages", "--risk", "once in 200 years", "--evaluations", 40_000, "--out", plan]
    found = as_json("optimize", project, *asked)
    assert found["feasible"] and found["risk"]["asked"] == pytest.approx(1 - np.exp(-30 / 200))
    printed = printed_by("round", project, "--plan", plan, "--step", 10, "--out", published)
    assert "It runs dry in" in printed
    assert {value % 10 for curve in json.loads(published.read_text())["supply"] for value in curve["storage"]} == {0}
    simulated = as_json("simulate", project, "--plan", published)
    assert simulated["feasible"] and simulated["totals"]["supply"] < as_json("ceiling", project)["supply"]


def test_the_papers_table():
    cells = as_json("benchmark", "--runs", 2, "--iterations", 3, "--threads", 1)["cells"]
    assert len(cells) == 48 and all(cell["mean"] > cell["paper_mean"] and cell["cv"] > 0 for cell in cells)
    assert "45,509 (0.84)" in printed_by("benchmark", "--runs", 1, "--iterations", 1, "--threads", 1)


def test_a_report_workbook_has_everything_keeps_names_as_text_and_opens_as_a_project(project, tmp_path):
    plan, out = tmp_path / "plan.json", tmp_path / "report.xlsx"
    found = as_json("optimize", project, "--evaluations", 1000, "--seed", 77, "--out", plan)
    assert rulecurve("report", project, "--plan", plan, "--out", out).returncode == 0
    book = openpyxl.load_workbook(out)
    assert {"Summary", "Curves", "Reservoir results", "User results", "Trace", "Settings", "Series"} <= set(
        book.sheetnames
    )
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    name, _, supply = book["User results"][3][:3]
    assert (name.value, supply.value, supply.number_format) == ("=1+1", found["users"]["Town"]["supply"], "#,##0.000")
    trace = {column[0]: column[1:] for column in book["Trace"].iter_cols(values_only=True)}
    assert sum(trace["=1+1: supply (hm³)"]) / 30 == pytest.approx(supply.value)
    assert dict(book["Settings"].values)["seed"] == "77"
    assert as_json("simulate", out, "--plan", out)["fitness"] == found["fitness"]


def test_scripts_submit_list_cancel_and_fetch(project, tmp_path):
    where = ("--data-dir", tmp_path / "data")
    kept, dropped = (
        from_its_own_process("submit", project, "--evaluations", 2000, "--seed", 4, *where)["id"] for _ in range(2)
    )
    assert rulecurve("cancel", dropped, *where, env=environment()).returncode == 0
    assert rulecurve("cancel", "nobody", *where, env=environment()).returncode == 2

    def listed():
        return {run["id"]: (run["status"], run["progress"], run["fitness"]) for run in as_json("runs", *where)["runs"]}

    assert listed() == {kept: ("queued", 0, None), dropped: ("cancelled", 0, None)}
    with start("worker", *where):
        until(lambda: listed()[kept][0] == "done", "the run", pause=0.3)
    direct = as_json("optimize", project, "--evaluations", 2000, "--seed", 4)
    assert (
        listed()[kept] == ("done", 1, direct["fitness"]) and as_json("result", kept, *where)["plan"] == direct["plan"]
    )


def test_a_busy_port_gets_a_clear_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refused = rulecurve("--port", port, "--data-dir", tmp_path, env=environment())
    assert refused.returncode == 2 and f"Port {port} is in use" in refused.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_app_py_opens_the_browser_on_a_project_and_ctrl_c_stops_server_and_worker(tmp_path):
    port, opened, browser = free_port(), tmp_path / "opened", tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > "{opened}"\n')
    browser.chmod(0o755)
    command = [sys.executable, "app.py", EXAMPLE, "--port", port, "--data-dir", tmp_path]
    with Process(command, environment(BROWSER=str(browser))) as app:
        assert until(lambda: opened.exists() and opened.read_text(), "the browser").startswith(
            f"{address(app)}/optimize?project="
        )
        run = from_its_own_process("submit", EXAMPLE, "--evaluations", 10**9, "--data-dir", tmp_path)["id"]
        until(
            lambda: as_json("runs", "--data-dir", tmp_path)["runs"][0]["progress"], f"{run} to be under way", pause=0.3
        )
        worker = app.family()[1]
        app.popen.send_signal(signal.SIGINT)
        assert app.popen.wait(60) == 0
        assert not (worker.is_running() or listening(port)) and "Traceback" not in app.output


def test_the_example_says_that_it_is_synthetic():
    assert "synthetic" in load_system(EXAMPLE).project.name
