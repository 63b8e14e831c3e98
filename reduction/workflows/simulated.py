"""What says that a log is of a virtual bench.

Its `simulation` is the text in the log's preamble, such as "virtual rig double-pipe, seed 1". That is the same in every
language, and tells one virtual bench's sensors from another's.
"""

import json
import re
from pathlib import Path

from config.language import tr
from reduction.output.folder import PROVENANCE

SIMULATION = "simulation"  # its key in the provenance
_VIRTUAL_RIG = re.compile(r"virtual rig (.+), seed (\d+)")
_RELEASED_NOTICE = re.compile(r"These readings are simulated: (.+)[.]")  # which is all that the first release stored


def simulation_notice(simulation: str) -> str:
    """The notice that names a virtual bench. Empty for a real one."""
    if not simulation:
        return ""
    if rig := _VIRTUAL_RIG.fullmatch(simulation):
        simulation = tr("virtual rig {name}, seed {seed}", name=rig[1], seed=rig[2])
    elif simulation == "virtual instruments":
        simulation = tr("virtual instruments")
    return tr("These readings are simulated: {bench}.", bench=simulation)


def stored_simulation(results: Path) -> str:
    """That of a folder of results which is known to be readable."""
    provenance = json.loads((results / PROVENANCE).read_bytes())
    if SIMULATION in provenance:
        return str(provenance[SIMULATION])
    matches = (_RELEASED_NOTICE.fullmatch(str(notice)) for notice in provenance["notices"])
    return next((found[1] for found in matches if found), "")
