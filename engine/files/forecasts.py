"""A forecast ensemble: a dated table with a column for each member, and for each inflow if there are several."""

from collections.abc import Iterable

import numpy as np

from rulecurve.engine.analysis.outlook import Forecast
from rulecurve.engine.basics.arrays import Dates, Floats
from rulecurve.engine.basics.calendar import resample
from rulecurve.engine.basics.errors import Fault, InputError, in_file, refuse
from rulecurve.engine.basics.units import VOLUME_UNITS
from rulecurve.engine.readers import Column, read_table
from rulecurve.engine.readers.parsing.stated import cubic_metres, heading_unit
from rulecurve.engine.readers.parsing.words import spaced
from rulecurve.engine.system import System


def read_forecast(name: str, data: bytes, system: System, edges: Dates) -> Forecast:
    """`edges` are those of the outlook's steps. A column that states no unit is in that of the project's series."""
    with in_file(name):
        members = _by_member(read_table(data).series, system)
        volumes = {
            site: np.column_stack([_volumes(columns[site], system, edges) for columns in members.values()])
            for site in next(iter(members.values()))
        }
    return Forecast(name, [f"member {member}" if member.isdecimal() else member for member in members], volumes)


def _by_member(columns: Iterable[Column], system: System) -> dict[str, dict[str, Column]]:
    """A heading names its inflow by the series, or by the reservoir or reach. The rest of it names the member."""
    site_of = {
        spaced(name): node.inflow
        for node in system.project.nodes
        if isinstance(node.inflow, str)
        for name in (node.id, node.label, node.inflow)
    }
    sites = list(dict.fromkeys(site_of.values()))
    if not sites:
        raise InputError("no inflow of this project is a series, so a forecast has nothing to replace")
    members: dict[str, dict[str, Column]] = {}
    faults = []
    for column in columns:
        heading = spaced(heading_unit(column.name)[0])
        named = max((name for name in site_of if name in heading), key=len, default=None)
        if len(sites) == 1:
            members[column.name] = {sites[0]: column}
        elif named:
            member = heading.replace(named, " ", 1).strip() or "1"
            if members.setdefault(member, {}).setdefault(site_of[named], column) is not column:
                faults.append(Fault("is the second for its inflow and member", f"column '{column.name}'"))
        else:
            advice = f"head each with an inflow and a member, as in '{sites[0]} 1'"
            faults.append(Fault(f"names none of the inflows ({', '.join(sites)}); {advice}", f"column '{column.name}'"))
    for member, own in members.items():
        faults += [Fault(f"has no column for '{site}'", f"member '{member}'") for site in sites if site not in own]
    refuse(faults[:10])
    return members


def _volumes(column: Column, system: System, edges: Dates) -> Floats:
    """A forecast that starts within the first step stands for the whole of that step."""
    place = f"column '{column.name}'"
    if column.edges[0] >= edges[1] or column.edges[-1] < edges[-1]:
        cause = (
            f"runs from {column.first} to {column.edges[-1] - 1}, but the outlook from {edges[0]} to {edges[-1] - 1}"
        )
        raise InputError(Fault(f"{cause}; choose another date, or fewer months", place))
    if column.stated_unit and not column.unit:
        raise InputError(Fault(f"is in {column.stated_unit}, which is no flow or volume", place))
    project = system.project
    own = column.values * cubic_metres(column.unit or project.series_unit, column.edges)
    covered = np.maximum(edges, column.edges[0])
    volumes = resample(own, column.edges, covered) * (np.diff(edges) / np.diff(covered))
    if np.isnan(volumes).any():
        raise InputError(Fault(f"has a gap in the step from {edges[np.isnan(volumes).argmax()]}", place))
    return volumes / VOLUME_UNITS[project.units.volume]
