"""What another package needs to add an analysis, through the `heatbench.analyses` entry point."""

from config.arrays import Array, Mask
from config.documents.schema import Mistake, Table
from config.model.inputs import (
    Area,
    Coefficient,
    Conductance,
    Conductivity,
    Current,
    Density,
    Expects,
    Fraction,
    Input,
    Length,
    Power,
    Pressure,
    PressureDrop,
    SpecificHeat,
    Temperature,
    Viscosity,
    Voltage,
)
from config.units.quantities import Quantity
from reduction.correlations.validity import Validity
from reduction.framework.analysis import Analysis, Exhibit, Figure, Outcome, Points, Result
from reduction.framework.assumptions import Assumption
from reduction.framework.charts import Axis, Chart, Series
from reduction.framework.faults import AnalysisError
from reduction.framework.flags import Flag, merged, nan_where
from reduction.framework.schematic import Box, Pipe, Probe
from reduction.framework.steps import Step
from reduction.framework.values import Values, reused
from reduction.parts.heaters import Heater
from reduction.parts.stream_state import StreamState
from reduction.parts.streams import MeasuredStream
from reduction.properties.fluids import Fluid, properties
from reduction.stats.regression import fit_linear, fit_logarithms

__all__ = [
    "Analysis",
    "AnalysisError",
    "Area",
    "Array",
    "Assumption",
    "Axis",
    "Box",
    "Chart",
    "Coefficient",
    "Conductance",
    "Conductivity",
    "Current",
    "Density",
    "Exhibit",
    "Expects",
    "Figure",
    "Flag",
    "Fluid",
    "Fraction",
    "Heater",
    "Input",
    "Length",
    "Mask",
    "MeasuredStream",
    "Mistake",
    "Outcome",
    "Pipe",
    "Points",
    "Power",
    "Pressure",
    "PressureDrop",
    "Probe",
    "Quantity",
    "Result",
    "Series",
    "SpecificHeat",
    "Step",
    "StreamState",
    "Table",
    "Temperature",
    "Validity",
    "Values",
    "Viscosity",
    "Voltage",
    "fit_linear",
    "fit_logarithms",
    "merged",
    "nan_where",
    "properties",
    "reused",
]
