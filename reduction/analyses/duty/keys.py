"""A duty's table in the rig file: its keys, what must hold between them, and the results that they give."""

from typing import Literal, Self

from pydantic import model_validator

from config.documents.schema import Mistake, described
from config.language import tr
from reduction.framework.analysis import Analysis, Result
from reduction.parts.streams import Stream

_RESULTS = (
    Result("Q", "W", tr("Duty"), headline=True),
    Result("Q_gained", "W", tr("Heat that the stream gains")),
    Result("m_stream", "kg/s", tr("Mass flow"), supporting=True),
    Result("dT", "K", tr("Rise in temperature"), supporting=True, compared=True),
    Result("C", "W/K", tr("Capacity rate"), optional=True),
)
_HUMIDITY = (Result("W_in", "-", tr("Humidity ratio at the inlet")),)
_MOISTURE = (
    Result("W_out", "-", tr("Humidity ratio at the outlet")),
    Result("Q_sensible", "W", tr("Sensible heat"), supporting=True, compared=True),
    Result("Q_latent", "W", tr("Latent heat"), supporting=True, compared=True),
    Result("SHR", "-", tr("Sensible heat ratio"), supporting=True, compared=True, optional=True),
    Result("condensate", "g/s", tr("Water condensed"), supporting=True, compared=True),
)


class DutyTable(Analysis):
    """A duty's keys, and the results that they give."""

    stream: Stream = described(tr("Stream"), tr("Its fluid, its two ends and its flow."))
    direction: Literal["heated", "cooled"] | None = described(
        tr("Meant to be"), tr("Heated or cooled. Heat that goes the other way is then negative."), None
    )
    changes_phase: bool = described(
        tr("Boils or condenses"), tr("Whether it is meant to, between its two temperatures."), False
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.stream.saturation:
            remedy = tr("Give its flow and pressure, and each end's temperature or quality.")
            raise Mistake(
                tr("A saturation temperature alone gives no duty. {remedy}", remedy=remedy), "stream", "saturation"
            )
        if self.stream.routing:
            raise Mistake(tr("This is only for an exchanger of several units. Remove it."), "stream", "routing")
        self.stream.require_keys("stream", *self.stream.unknowns)
        if self.changes_phase and not (self.stream.pressure and self.stream.boiling_fluid):
            raise Mistake(tr("This needs a stream with a fluid that boils, and its pressure."), "changes_phase")
        return self

    @property
    def may_change_phase(self) -> bool:
        return bool(self.changes_phase or self.stream.inlet_quality or self.stream.outlet_quality)

    def results(self) -> tuple[Result, ...]:
        results: list[Result] = [*_RESULTS]
        if self.stream.is_moist:
            results += _HUMIDITY
        if self.stream.measures_moisture:
            results += _MOISTURE
        return tuple(results)
