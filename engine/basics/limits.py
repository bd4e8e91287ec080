"""Sizes past which input is refused at once. All are well above real use; they keep a shared server alive."""

from dataclasses import dataclass

from rulecurve.engine.basics.errors import Fault, InputError


@dataclass(frozen=True)
class Limit:
    most: int
    of: str

    def check(self, count: float, place: str = "") -> None:
        if count > self.most:
            raise InputError(Fault(f"{count:,.0f} {self.of} is over the limit of {self.most:,}", place))


UPLOAD_BYTES = Limit(50_000_000, "bytes in one upload")
UNPACKED_BYTES = Limit(400_000_000, "bytes unpacked from one archive or workbook")
ARCHIVE_FILES = Limit(10_000, "files in one archive or workbook")
CELLS = Limit(20_000_000, "cells (rows times columns)")
SERIES = Limit(5_000, "series in one file")
DOCUMENT_BYTES = Limit(10_000_000, "bytes in a project or plan file")
DOCUMENT_VALUES = Limit(1_000_000, "values in a project or plan file, aliases expanded")
DOCUMENT_DEPTH = Limit(40, "levels of nesting")
RESERVOIRS = Limit(200, "reservoirs")
REACHES = Limit(400, "reaches")
TRANSFERS = Limit(200, "transfers")
USERS = Limit(1_000, "users")
GEOMETRY_POINTS = Limit(2_000, "points of geometry")
STEPS = Limit(500_000, "steps")
RECORD_VALUES = Limit(50_000_000, "values in the record (steps times flows)")
TRACE_VALUES = Limit(100_000_000, "values in a trace (steps times 11 for each reservoir or reach, and 2 for each user)")
WORKBOOK_CELLS = Limit(10_000_000, "cells in a sheet of a report")
FORESIGHT_VALUES = Limit(1_500_000, "flows and storages in the programme of perfect foresight")
PARTICLES = Limit(10_000, "particles")
BATCH_RUNS = Limit(1_000, "runs in one batch")
SWARM_VALUES = Limit(20_000_000, "values in the swarm (particles times curves times periods)")
SWARM_WORK = Limit(20_000_000_000, "operations an iteration (particles times steps times flows)")
