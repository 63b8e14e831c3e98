"""The commands for simulated benches."""

import secrets
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from config.errors import InputError, os_reason
from config.file_names import refuse_unusable
from config.language import tr
from gui.display import why_no_window
from heatbench.cli.commands import open_window
from heatbench.cli.options import (
    DemoName,
    Duration,
    RunLog,
    Seed,
    Speed,
    fault_starts,
    habit_words,
    refuse_existing,
    seconds,
    speed_factor,
)

if TYPE_CHECKING:
    from daq.sim.scenario import Scenario

teaching_app = typer.Typer()

LessonFile = Annotated[
    Path | None, Option(metavar="LESSON.toml", help=tr("Follow this lesson, on the bench it names."))
]
Variant = Annotated[
    str | None, Option(metavar="WORD", help=tr("How the bench is built, like parallel. See demo --list."))
]


@teaching_app.command(help=tr("Run a simulated bench, with no hardware."))
def demo(
    name: DemoName = None,
    list_demos: Annotated[bool, Option("--list", help=tr("List the benches, variants, faults and roughness."))] = False,
    speed: Speed = "1",
    seed: Seed = 0,
    headless: Annotated[bool, Option("--headless", help=tr("Use the terminal instead of the window."))] = False,
    duration: Duration = None,
    out: RunLog = None,
    variant: Variant = None,
    lesson: LessonFile = None,
    fault: Annotated[
        list[str] | None, Option(metavar="NAME[@TIME]", help=tr("Like fouling, or fouling@10min. Repeatable."))
    ] = None,
    rough: Annotated[
        list[str] | None,
        Option(
            metavar="all|none|NAME[,NAME]", help=tr("Habits of real benches, like pump,supply. Default: the lesson's.")
        ),
    ] = None,
) -> None:
    from gui.live.demos import demo_setup
    from heatbench.cli.live import record_in_terminal

    if list_demos:
        _list_demos()
        return
    faults = fault_starts(fault or [])
    habits = habit_words(rough)
    scenario = _scenario(name, variant, lesson, faults, habits)  # now, so that a mistake opens no window
    make_setup = partial(
        demo_setup,
        scenario.demo.name,
        speed_factor(speed),
        seed,
        seconds(duration),
        choices=scenario.choices,
        lesson=lesson,
        faults=faults,
        rough=habits,
    )
    refuse_existing(out)
    if not headless:
        obstacle = why_no_window()
        if obstacle is None:
            open_window(make_setup, out)
            return
        print(tr("{obstacle}, so the demo runs in this terminal.", obstacle=obstacle), flush=True)
    record_in_terminal(make_setup(), out)


@teaching_app.command("lesson", help=tr("Copy a simulated bench's lesson, to edit."))
def copy_lesson(
    name: DemoName = None,
    out: Annotated[Path, Option(metavar="LESSON.toml", help=tr("The file to create."))] = Path("lesson.toml"),
) -> None:
    from daq.sim.demos import DEFAULT_DEMO, find_demo
    from daq.sim.lessons import packaged_lesson_text

    bench = find_demo(name or DEFAULT_DEMO)
    ranges = "".join(
        f"# {slider.name}: {slider.label}, {slider.low:g} to {slider.high:g} {slider.unit}\n"
        for slider in bench.sliders.values()
    )
    refuse_unusable(out)
    try:
        with out.open("x", encoding="utf-8") as file:
            file.write(f"{packaged_lesson_text(bench)}\n{ranges}")
    except OSError as error:
        raise InputError(
            tr(
                "{out}: cannot create the lesson: {reason}. Name another file with --out.",
                out=out,
                reason=os_reason(error),
            )
        ) from None
    print(tr('Edit {out}, then: heatbench demo --lesson "{out}"', out=out))


@teaching_app.command(
    help=tr("Make a different simulated data set and a worksheet for each student, and an answer key.")
)
def classroom(
    out: Annotated[Path, Option(metavar="DIR", help=tr("A new or empty folder."))],
    name: DemoName = None,
    students: Annotated[int, Option(min=1, max=1000, help=tr("How many data sets."))] = 30,
    seed: Annotated[int | None, Option(min=0, help=tr("Makes the same sets again. Default: a new one."))] = None,
    variant: Variant = None,
    lesson: LessonFile = None,
) -> None:
    from heatbench.classroom import KEY_FOLDER, STUDENTS_FOLDER, WORKSHEETS_FOLDER, write_classroom
    from heatbench.cli.console import plain_console

    scenario = _scenario(name, variant, lesson, {})
    if seed is None:
        seed = secrets.randbelow(10**9)  # with a known seed, a student could make the key
    with plain_console(stderr=True).status(tr("Working…")):
        write_classroom(scenario, students, seed, out)
    print(
        tr(
            "Hand out {data} and {worksheets}, and keep {key}.",
            data=out / STUDENTS_FOLDER,
            worksheets=out / WORKSHEETS_FOLDER,
            key=out / KEY_FOLDER,
        )
    )
    print(tr("To make them again, add --seed {seed}.", seed=seed))


def _scenario(
    name: str | None, variant: str | None, lesson: Path | None, faults: dict[str, float], rough: list[str] | None = None
) -> "Scenario":
    """Loads the bench with its lesson. The key that --variant sets is known only once the bench is."""
    from daq.sim.scenario import load_scenario

    scenario = load_scenario(name, None, lesson, faults, rough)
    if variant is None:
        return scenario
    selector = scenario.demo.selector
    if not selector:
        raise InputError(
            tr("--variant: the {name} bench is built in one way only. Leave this out.", name=scenario.demo.name)
        )
    return load_scenario(name, {selector.name: variant}, lesson, faults, rough)


def _list_demos() -> None:
    from daq.sim.demos import DEMOS
    from daq.sim.lessons import packaged_lesson

    for bench in DEMOS.values():
        print(f"{bench.name}  {bench.summary}")
        if bench.selector:
            print("    --variant", ", ".join(bench.selector.choices))
        print("    --fault", ", ".join(bench.fault_targets.labels()))
        offered = bench.roughness_targets.labels()
        habits = packaged_lesson(bench).habits
        default = ",".join(name for name in offered if name in habits) or "none"
        print(tr("    --rough {offered} (default: {default})", offered=", ".join(offered), default=default))
