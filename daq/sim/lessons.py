"""A lesson: the operating points that a bench steps through, read from a TOML file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import resources
from itertools import accumulate
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from config.documents.document import Document
from config.documents.schema import Seconds, Table, positive
from config.errors import suggest
from config.language import tr, tr_stored
from config.units.quantities import DURATION
from daq.sim.demos import DEMOS, Demo


class _LessonFile(Table):
    """The keys of a lesson file. Those of a step depend on the bench, and are checked in `_parse_step`."""

    format: Literal[1]
    bench: str
    step_duration: Seconds = 360.0
    choices: dict[str, str] = Field(default_factory=dict)
    rough: list[str] = Field(default_factory=list)
    steps: dict[str, dict[str, Any]] = Field(min_length=1)


@dataclass(frozen=True)
class LessonStep:
    """One operating point, which is held for `duration` seconds."""

    title: str
    duration: float
    settings: Mapping[str, float]  # of every slider, in its unit


@dataclass(frozen=True)
class Lesson:
    """A bench, how it is built and how rough it is, and the steps that it goes through."""

    demo: Demo
    choices: Mapping[str, str]
    steps: tuple[LessonStep, ...]
    habits: frozenset[str]  # of roughness

    @property
    def duration(self) -> float:
        return sum(step.duration for step in self.steps)

    def index_at(self, elapsed: float) -> int:
        """Which step is due this many seconds into the lesson. The last step never ends."""
        ends = accumulate(step.duration for step in self.steps[:-1])
        return sum(elapsed >= end - 1e-9 for end in ends)

    def caption(self, index: int) -> str:
        return tr(
            "Step {index} of {count}: {title}",
            index=index + 1,
            count=len(self.steps),
            title=tr_stored(self.steps[index].title),
        )


def packaged_lesson_text(demo: Demo) -> str:
    return (resources.files("config") / "lessons" / f"{demo.name}.toml").read_text(encoding="utf-8")


def packaged_lesson(demo: Demo) -> Lesson:
    return _parse(Document(packaged_lesson_text(demo), tr("the {name} lesson", name=demo.name)))


def read_lesson(path: Path) -> Lesson:
    return _parse(Document.read(path))


def _parse(document: Document) -> Lesson:
    if "bench" not in document.data:
        raise document.error(
            (), tr('A lesson names its bench, like bench = "double-pipe". heatbench lesson writes one.')
        )
    file = document.validate(_LessonFile, document.data)
    if file.bench not in DEMOS:
        raise document.error(
            ("bench",), tr('There is no bench "{bench}". {remedy}', bench=file.bench, remedy=suggest(file.bench, DEMOS))
        )
    demo = DEMOS[file.bench]
    with _blaming(document, "choices"):
        demo.variant(file.choices)
    with _blaming(document, "rough"):
        habits = demo.roughness_targets.chosen(file.rough)
    steps: list[LessonStep] = []
    for title in file.steps:
        earlier_settings = steps[-1].settings if steps else {}
        steps.append(_parse_step(document, file, title, earlier_settings))
    return Lesson(demo, file.choices, tuple(steps), habits)


def _parse_step(document: Document, file: _LessonFile, title: str, earlier_settings: Mapping[str, float]) -> LessonStep:
    """A step keeps the earlier settings that it does not change."""
    demo = DEMOS[file.bench]
    duration = file.step_duration
    settings = dict(earlier_settings)
    for key, written in file.steps[title].items():
        with _blaming(document, "steps", title, key):
            if key == "duration":
                duration = positive(DURATION)(written)
            else:
                settings[key] = _parse_setting(demo, key, written)
    absent = [name for name in demo.sliders if name not in settings]
    if absent:
        raise document.error(
            ("steps", title), tr("The first step gives every setting. Add {absent}.", absent=", ".join(absent))
        )
    return LessonStep(title, duration, settings)


def _parse_setting(demo: Demo, key: str, written: object) -> float:
    if demo.selector and key == demo.selector.name:
        raise ValueError(
            tr(
                'This cannot change during a run. Above the steps, write choices.{key} = "{written}".',
                key=key,
                written=written,
            )
        )
    if key not in demo.sliders:
        raise ValueError(tr("Unknown key. {remedy}", remedy=suggest(key, [*demo.sliders, "duration"])))
    return demo.sliders[key].parse(written)


@contextmanager
def _blaming(document: Document, *key: str) -> Iterator[None]:
    """Turns a ValueError in the block into an error that names this key and its line."""
    try:
        yield
    except ValueError as error:
        raise document.error(key, str(error)) from None
