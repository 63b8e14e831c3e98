"""An exchanger's table in the rig file: its keys, what must hold between them, and the results that they give."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import PlainValidator, model_validator

from config.documents.schema import Mistake, described, positive
from config.language import tr, tr_as
from config.model.inputs import Area, Conductance
from config.model.rig import Rig
from config.units.quantities import FRACTION
from reduction.analyses.exchanger import exergy, wet_coil
from reduction.analyses.exchanger.arrangements import Arrangement, ArrangementName
from reduction.analyses.exchanger.exergy import Exergy
from reduction.analyses.exchanger.segments import ZONES
from reduction.analyses.exchanger.wilson import Wilson
from reduction.framework.analysis import Analysis, Result
from reduction.framework.assumptions import Assumption
from reduction.framework.words import in_words
from reduction.parts.geometry import Geometry, ShellAndTube
from reduction.parts.streams import Stream
from reduction.properties.fluids import require_properties

_RESULTS = (
    Result("Q_hot", "W", tr("Heat from the hot stream"), supporting=True, balance=True),
    Result("Q_cold", "W", tr("Heat to the cold stream"), supporting=True, balance=True),
    Result("Q", "W", tr("Duty"), headline=True),
    Result("imbalance", "-", tr("Imbalance of the two duties"), supporting=True, balance=True),
    Result("LMTD", "K", tr("Log-mean temperature difference"), supporting=True),
    Result("F", "-", tr("LMTD correction factor"), supporting=True),
    Result("UA", "W/K", tr("Overall conductance"), compared=True),
    Result("U", "W/m^2/K", tr("Overall coefficient")),
    Result("C_min", "W/K", tr("Smaller capacity rate")),
    Result("C_ratio", "-", tr("Capacity ratio")),
    Result("NTU", "-", tr("Transfer units"), headline=True),
    Result("effectiveness", "-", tr("Effectiveness"), headline=True),
    Result("effectiveness_from_NTU", "-", tr("Effectiveness by the arrangement's relation")),
    Result("area", "m^2", tr("Area that U is based on"), supporting=True),
)
_PHASES = {
    "liquid": tr_as("phase", "liquid"),
    "two_phase": tr_as("phase", "two-phase"),
    "vapour": tr_as("phase", "vapour"),
}
_PREDICTED = (
    Result("U_predicted", "W/m^2/K", tr("Overall coefficient from the geometry"), supporting=True),
    Result("fouling", "m^2*K/W", tr("Fouling resistance that U implies"), supporting=True),
    Result("h_tube", "W/m^2/K", tr("Film coefficient in the tubes")),
    Result("h_outer", "W/m^2/K", tr("Film coefficient outside the tubes")),
    Result("Re_tube", "-", tr("Reynolds number in the tubes"), optional=True),
    Result("Re_outer", "-", tr("Reynolds number outside the tubes"), optional=True),
    Result("Pr_tube", "-", tr("Prandtl number in the tubes"), optional=True, points_only=True),
    Result("Pr_outer", "-", tr("Prandtl number outside the tubes"), optional=True, points_only=True),
    Result("Nu_tube", "-", tr("Nusselt number in the tubes"), optional=True, points_only=True),
    Result("Nu_outer", "-", tr("Nusselt number outside the tubes"), optional=True, points_only=True),
)


class ExchangerTable(Analysis):
    """An exchanger's keys, and the results that they give."""

    arrangement: ArrangementName = described(tr("Flow arrangement"), tr("How the two streams pass each other."))
    hot: Stream = described(tr("Hot stream"), tr("The one that gives heat."))
    cold: Stream = described(tr("Cold stream"), tr("The one that takes heat."))
    area: Area | None = described(
        tr("Heat-transfer area"), tr("Of one unit. U is based on it; without it there is only UA."), None
    )
    count: int = described(
        tr("Number of units"), tr("Equal exchangers that work together. Flows are the totals."), 1, ge=1, le=1000
    )
    shell_passes: int = described(tr("Shell passes"), tr("Of a shell-and-tube exchanger."), 1, ge=1, le=100)
    duty: Literal["mean", "hot", "cold", "weighted"] = described(
        tr("Heat that counts"),
        tr("The hot stream's, the cold one's, their mean, or a mean weighted by their errors."),
        "mean",
    )
    imbalance_limit: Annotated[float, PlainValidator(positive(FRACTION))] = described(
        tr("Heat balance limit"), tr("A larger gap between the two heats is flagged, like 10 %."), 0.1
    )
    method: Literal["lmtd", "segments"] = described(
        tr("Temperature difference by"),
        tr("The log mean, or segments for a stream that boils, condenses or varies in cp."),
        "lmtd",
    )
    geometry: Geometry | None = described(
        tr("Tubes and shell"), tr("Their sizes, to predict U and find the fouling."), None
    )
    UA: Conductance | None = described(tr("Known UA"), tr("Of one unit, to predict both outlets."), None)
    wilson: Wilson | None = described(
        tr("Wilson plot"), tr("Finds a film coefficient from points at several flows."), None
    )
    exergy: Exergy | None = described(
        tr("Exergy"), tr("Adds the entropy generated and the second-law efficiency."), None
    )

    @property
    def streams(self) -> dict[str, Stream]:
        """The two streams, by side."""
        return {"hot": self.hot, "cold": self.cold}

    @property
    def layout(self) -> Arrangement:
        """The arrangement of all the units together."""
        if self.has_saturated_stream:  # then no routing can matter
            return Arrangement(self.arrangement, self.shell_passes)
        return Arrangement(
            name=self.arrangement,
            shell_passes=self.shell_passes,
            count=self.count,
            hot_in_series=self.hot.routing == "series",
            cold_in_series=self.cold.routing == "series",
        )

    @property
    def has_saturated_stream(self) -> bool:
        return bool(self.hot.saturation or self.cold.saturation)

    @property
    def unsaturated_sides(self) -> list[str]:
        """The sides whose stream has a flow and changes in temperature."""
        return [side for side, stream in self.streams.items() if not stream.saturation]

    @property
    def measures_both_duties(self) -> bool:
        return self.hot.measures_duty and self.cold.measures_duty

    @property
    def is_rated(self) -> bool:
        """Whether the duty is predicted from UA or a geometry, since neither stream measures it."""
        return not (self.hot.measures_duty or self.cold.measures_duty)

    @property
    def leaves_shells_unstated(self) -> bool:
        """Whether its geometry could be that of each shell pass, or of all together."""
        return isinstance(self.geometry, ShellAndTube) and self.shell_passes > 1 and not self.geometry.shells

    def assumptions(self, rig: Rig) -> Iterator[Assumption]:
        """What is taken for the heat loss, the mean difference, the area and the units."""
        if not self.measures_both_duties:
            yield Assumption(
                "", tr("No heat is lost to the room: with one stream's heat unmeasured, nothing checks that.")
            )
        elif "duty" not in self.model_fields_set:
            yield Assumption("duty", tr("The duty is the plain mean of the two streams' heats."))
        if self.method == "lmtd":
            yield Assumption("method", tr("U and both specific heats are taken as uniform along the exchanger."))
        if self.arrangement == "shell-and-tube" and "shell_passes" not in self.model_fields_set:
            yield Assumption("shell_passes", tr("There is one shell pass, with an even number of tube passes."))
        if self.geometry and not self.area:
            yield Assumption("area", tr("U is on the tubes' outer area."))
        if self.count > 1:
            text = tr(
                "The {count} units are alike, and share any parallel stream equally. An area is that of one.",
                count=self.count,
            )
            yield Assumption("count", text)
        if self.leaves_shells_unstated:
            text = tr(
                "The geometry is taken as that of each of {shell_passes} equal shells. Write shells = {shell_passes} "
                "if that is so, or shells = 1 if its tubes are all that there are.",
                shell_passes=self.shell_passes,
            )
            yield Assumption("geometry.shells", text, doubtful=True)

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if "shell_passes" in self.model_fields_set and self.arrangement != "shell-and-tube":
            raise Mistake(tr('This is only for arrangement = "shell-and-tube". Remove it.'), "shell_passes")
        if self.imbalance_limit > 2:
            raise Mistake(tr('Write the limit as a percentage, like "10 %".'), "imbalance_limit")
        if self.method == "segments" and not self.layout.is_pure:
            raise Mistake(tr("Segments need counterflow or parallel flow from end to end."), "method")
        for side, stream in self.streams.items():
            if self.method == "segments" and stream.measures_moisture:
                raise Mistake(
                    tr("Segments cannot follow the water in the {side} air. Remove this key.", side=in_words(side)),
                    "method",
                )
            if self.count > 1 and not (stream.routing or stream.saturation):
                raise Mistake(tr('With several units, say routing = "series" or "parallel".'), side, "routing")
            if self.wilson and side in self.wilson.sides and stream.saturation:
                raise Mistake(tr("A saturated stream has no flow to vary. Name the other side."), "wilson", "side")
        return self

    @model_validator(mode="after")
    def _check_balance(self) -> Self:
        """Checks that the energy balance, or a rating, can supply all that is left out."""
        absent = [f"{side}.{key}" for side, stream in self.streams.items() for key in stream.unknowns]
        if self.UA and (self.geometry or not self.is_rated):
            raise Mistake(tr("UA is for predicting both outlets without a geometry. Remove it, or them."), "UA")
        if not self.is_rated and len(absent) > 1:
            raise Mistake(
                tr(
                    "The balance can supply one value, but {absent} are left out. Add one.",
                    absent=tr(" and ").join(absent),
                )
            )
        lacks_only_outlets = absent and all(key.endswith("outlet") for key in absent)
        can_be_rated = lacks_only_outlets and (self.UA or self.geometry)
        if self.is_rated and not can_be_rated:
            raise Mistake(
                tr(
                    "No stream has an inlet, an outlet and a flow. Complete one; or give every flow, with UA or a "
                    "geometry, to have the outlets predicted."
                )
            )
        return self

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        """Checks that a geometry suits the arrangement, and that both films can be found."""
        if not self.geometry:
            return self
        passes = self.geometry.tube_passes if isinstance(self.geometry, ShellAndTube) else 1
        passes_fit = passes % 2 == 0 if self.arrangement == "shell-and-tube" else passes == 1
        if not passes_fit:
            remedy = tr('One tube pass is "counterflow" or "parallel"; "shell-and-tube" needs an even tube_passes.')
            raise Mistake(remedy, "arrangement")
        self._check_shells(self.geometry.shell_count(self.shell_passes), passes)
        for side, stream in self.streams.items():
            if self.geometry.given_coefficient(side):
                continue
            if stream.saturation:
                key = "tube_coefficient" if side == self.geometry.tube_side else "outer_coefficient"
                cause = tr("There is no correlation here for a boiling or condensing side. Give its h.")
                raise Mistake(cause, "geometry", key)
            require_properties(
                stream.fluid, ("viscosity", "conductivity"), tr("a prediction from geometry"), side, "fluid"
            )
        return self

    def _check_shells(self, shells: int, tube_passes: int) -> None:
        if self.shell_passes % shells:
            cause = tr(
                "{shells} shells cannot share shell_passes = {shell_passes} equally. "
                "For separate exchangers, use count.",
                shells=shells,
                shell_passes=self.shell_passes,
            )
            raise Mistake(cause, "geometry", "shells")
        in_one_shell = self.shell_passes // shells
        if in_one_shell > 1 and tube_passes % (2 * in_one_shell):
            remedy = tr(
                "A shell of {passes} passes needs a multiple of {multiple} tube passes.",
                passes=in_one_shell,
                multiple=2 * in_one_shell,
            )
            raise Mistake(remedy, "geometry", "tube_passes")

    def results(self) -> tuple[Result, ...]:
        headline = "U" if self.area or self.geometry else "UA"
        results = [replace(result, headline=True) if result.name == headline else result for result in _RESULTS]
        if self.hot.measures_moisture:  # a wet coil has none of these, and a headline must be steady
            for place, result in enumerate(results):
                if result.headline and result.name in wet_coil.DRY_ONLY:
                    results[place] = replace(result, headline=False, supporting=True, compared=True)
            results += wet_coil.RESULTS
        if self.method == "segments":
            results.append(Result("pinch", "K", tr("Smallest temperature difference"), supporting=True))
        for side, stream in self.streams.items():
            results += self._stream_results(side, stream)
        if self.geometry:
            results += _PREDICTED
        if self.exergy:
            results += exergy.RESULTS
        # The columns are the same for every rig, so those that this one cannot fill stay empty.
        optional = self._optional_results()
        return tuple(replace(result, optional=True) if result.name in optional else result for result in results)

    def _optional_results(self) -> set[str]:
        """The names of the results that this rig leaves empty, in some rows or in all."""
        optional: set[str] = set()
        if self.method == "segments":  # a stream that only boils has no finite capacity rate
            optional |= {"C_min", "C_ratio", "NTU", "effectiveness", "effectiveness_from_NTU"}
        if not self.measures_both_duties:
            optional.add("imbalance")
        if not (self.area or self.geometry):
            optional |= {"U", "area"}
        if self.is_rated:
            optional.add("fouling")
        if self.hot.measures_moisture:
            optional |= wet_coil.DRY_ONLY
        return optional

    def has_zones(self, stream: Stream) -> bool:
        """Whether this stream is followed through its liquid, two-phase and vapour zones."""
        return self.method == "segments" and bool(stream.pressure and stream.boiling_fluid)

    def _stream_results(self, side: str, stream: Stream) -> Iterator[Result]:
        if stream.saturation:
            yield Result("T_sat", "degC", tr("Saturation temperature"), supporting=True)
            return
        yield Result(f"m_{side}", "kg/s", tr("Mass flow, {side}", side=in_words(side)), supporting=not stream.flow)
        yield Result(
            f"cp_{side}",
            "J/kg/K",
            tr("Mean specific heat, {side}", side=in_words(side)),
            supporting=True,
            optional=True,
        )
        if stream.is_moist:
            yield Result(
                f"W_{side}_in", "g/kg", tr("Humidity ratio at the inlet, {side}", side=in_words(side)), supporting=True
            )
        if stream.measures_moisture:
            yield Result(
                f"W_{side}_out",
                "g/kg",
                tr("Humidity ratio at the outlet, {side}", side=in_words(side)),
                supporting=True,
            )
        if "outlet" in stream.unknowns:
            yield Result(
                f"T_{side}_out", "degC", tr("Outlet by the balance, {side}", side=in_words(side)), supporting=True
            )
        if self.has_zones(stream):
            yield Result(
                f"x_{side}_out", "-", tr("Outlet quality, {side}", side=in_words(side)), supporting=True, optional=True
            )
            for zone in ZONES:
                words = {"side": in_words(side), "phase": _PHASES[zone]}
                of_duty = tr("Share of the duty with the {side} stream {phase}", **words)
                of_conductance = tr("Share of UA with the {side} stream {phase}", **words)
                yield Result(f"Q_share_{side}_{zone}", "-", of_duty, optional=True)
                yield Result(f"UA_share_{side}_{zone}", "-", of_conductance, optional=True)
