"""A heated tube's calculation, step by step."""

from collections.abc import Iterator

from config.language import tr
from reduction.analyses.heated_tube.keys import HeatedTubeTable
from reduction.framework.steps import Step, property_note
from reduction.parts.stations import at_station
from reduction.properties.fluids import Nanofluid

_HEATS = {"fluid": "{Q_fluid}", "electric": "{Q_electric}", "mean": "({Q_electric} + {Q_fluid}) / 2"}
_PROPERTIES = (
    ("rho", "kg/m^3", tr("density")),
    ("cp", "J/kg/K", tr("specific heat")),
    ("mu", "Pa*s", tr("viscosity")),
    ("k_fluid", "W/m/K", tr("conductivity")),
)


def tube_steps(table: HeatedTubeTable) -> Iterator[Step]:
    """The steps from the two heats, through the wall at each station, to h and the groups."""
    yield from table.heating.steps("Q_drawn", "Q_loss")
    yield Step("Q_electric", "W", "{Q_drawn} − {Q_loss}")
    if table.stream.outlet:
        yield from table.stream.steps("stream", "Q_fluid", cools=False)
        yield Step("imbalance", "-", "({Q_electric} − {Q_fluid}) / (({Q_electric} + {Q_fluid}) / 2)")
    else:
        yield from table.stream.steps("stream", "Q_electric", cools=False)
    yield Step("Q", "W", _HEATS[table.heat_source])
    yield from table.passage.steps(table.through_wall)
    yield from _station_steps(table)
    yield Step("h", "W/m^2/K", "{heat_flux} / {wall_excess}")

    yield Step("T_end", "degC", note=_note(table, tr("temperature at h_stream_in + Q / m_stream")))
    yield Step("T_bulk", "degC", "({T_stream_in} + {T_end}) / 2")
    for name, unit, what in _PROPERTIES:
        yield Step(name, unit, note=_note(table, tr("{what} at T_bulk", what=what)))
    yield Step("G", "kg/m^2/s", "{m_stream} / {A_flow}")
    yield Step("Re", "-", "{G} × {D_h} / {mu}")
    yield Step("Pr", "-", "{cp} × {mu} / {k_fluid}")
    yield Step("Nu", "-", "{h} × {D_h} / {k_fluid}")
    if table.pressure_drop:
        yield from _friction_steps(table)


def _station_steps(table: HeatedTubeTable) -> Iterator[Step]:
    terms = []
    for number, station in enumerate(table.stations, start=1):
        share, wall, bulk, excess = (at_station(name, number) for name in ("share", "Tw", "T_bulk", "excess"))
        along = tr("temperature at h_stream_in + Q z_{number} / (m_stream L)", number=number)
        yield Step(at_station("z", number), "m", given=station.position)
        yield Step(share, "-", note=tr("of the length, that station {number} stands for", number=number))
        yield Step(wall, "degC", given=station.wall)
        yield Step(bulk, "degC", note=_note(table, along))
        yield Step(excess, "K", f"{{{wall}}} − {{wall_drop}} − {{{bulk}}}")
        terms.append(f"{{{share}}} × {{{excess}}}")
    yield Step("wall_excess", "K", " + ".join(terms))


def _friction_steps(table: HeatedTubeTable) -> Iterator[Step]:
    yield Step("dp", "Pa", given=table.pressure_drop)
    yield Step("L_taps", "m", given=table.tap_spacing or table.passage.length)
    yield Step("rho_in", "kg/m^3", note=_note(table, tr("density at the inlet")))
    yield Step("rho_end", "kg/m^3", note=_note(table, tr("density at T_end")))
    friction = "({dp} − {G}^2 × (1 / {rho_end} − 1 / {rho_in}))"
    yield Step("f", "-", f"2 × {{rho}} × {{D_h}} × {friction} / ({{G}}^2 × {{L_taps}})", tr("Darcy's"))


def _note(table: HeatedTubeTable, what: str) -> str:
    fluid = table.stream.fluid
    return tr("{what}, of the nanofluid", what=what) if isinstance(fluid, Nanofluid) else property_note(fluid, what)
