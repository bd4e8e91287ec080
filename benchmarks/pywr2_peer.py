"""Runs in Pywr 2's own environment: builds the model in a folder, and runs it for each line of standard input."""

import json
import sys
import time
from pathlib import Path

import pyarrow as pa
import pywr

folder = Path(sys.argv[1])
for name, columns in json.loads((folder / "series.json").read_text()).items():
    steps = len(next(iter(columns.values())))
    dates = pa.array(range(steps), pa.int32()).cast(pa.date32()).cast(pa.timestamp("ms"))
    table = pa.table({"date": dates} | columns)
    with pa.ipc.new_file(str(folder / f"{name}.arrow"), table.schema) as file:
        file.write_table(table)
model = pywr.ModelSchema.from_json_string((folder / "model.json").read_text()).build(folder, folder)
for _ in sys.stdin:
    started = time.perf_counter()
    model.run("clp")
    print(time.perf_counter() - started, flush=True)
