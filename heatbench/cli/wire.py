"""What passed on the wire, in the terminal: the listing of `check --raw`, and `replay`."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rich.console import Console

from config.errors import HeatbenchError
from config.language import tr
from config.model.rig import read_rig
from daq.captures.files import read_capture
from daq.captures.listing import as_shown, frames
from daq.captures.replay import Replayed, captured_devices, replay
from daq.captures.turns import ALL_OUTPUTS, Transfer, Turn
from daq.readings import Status
from daq.registry import load_devices
from heatbench.cli.console import plain_console, print_table
from reduction.output.formatting import format_number

_FIRST_FRAMES = 25
_LAST_FRAMES = 15
_WIDEST_FRAME = 800  # characters
_MOST_DIFFERENCES = 10


def print_traffic(console: Console, devices: Iterable[str], turns: Sequence[Turn], *, whole: bool = False) -> None:
    """Prints the bytes to and from each device. Unless it is to be `whole`, a long list loses its middle."""
    origin = min((turn.time for turn in turns), default=0.0)
    for device in devices:
        transfers = [transfer for turn in turns if turn.device == device for transfer in turn.transfers]
        lines = [_frame_line(frame, origin, whole) for frame in frames(transfers)]
        left_out = len(lines) - _FIRST_FRAMES - _LAST_FRAMES
        if left_out > 1 and not whole:
            lines[_FIRST_FRAMES:-_LAST_FRAMES] = [
                tr("  … {left_out} more; --capture saves them all", left_out=left_out)
            ]
        console.print(tr("\nOn the wire of {device}:", device=device), soft_wrap=True)
        console.print("\n".join(lines) or tr("  nothing was sent, and nothing came"), soft_wrap=True)


def _frame_line(frame: Transfer, origin: float, whole: bool) -> str:
    shown = as_shown(frame.data)
    if len(shown) > _WIDEST_FRAME and not whole:
        shown = tr("{shown}… ({count} bytes)", shown=shown[:_WIDEST_FRAME], count=len(frame.data))
    return f"{format_number(frame.time - origin, '8.3f')} s  {frame.direction:8}  {shown}"


@dataclass
class _Tally:
    """What the replay made of one output."""

    first_value: str = ""
    last_value: str = ""
    counts: Counter[str] = field(default_factory=Counter)  # of turns: by status, and "" for those with a value

    def add(self, text: str) -> None:
        if _is_status(text):
            self.counts[text] += 1
        else:
            self.counts[""] += 1
            self.first_value = self.first_value or text
            self.last_value = text

    def cells(self) -> list[str]:
        failures = ", ".join(f"{status} ({count})" for status, count in self.counts.items() if status)
        return [str(self.counts[""]), self.first_value, self.last_value, failures]


def replay_capture(path: Path, rig_file: Path | None, raw: bool) -> None:
    """Replays a capture and prints its readings. With its own rig, it raises if they are not those that it holds."""
    console = plain_console()
    heading, turns = read_capture(path)
    devices = load_devices(read_rig(rig_file)) if rig_file else captured_devices(heading, str(path))
    kind = tr("A capture of simulated instruments") if heading.simulated else tr("A capture")
    made = tr(
        "{capture}, made at {time} with {versions}.", capture=kind, time=heading.started, versions=heading.versions
    )
    console.print(f"{made} {heading.notes}".strip(), soft_wrap=True)
    tallies = {(device, output): _Tally() for device, outputs in heading.outputs.items() for output in outputs}
    differences: list[str] = []
    kept_turns = []
    for replayed in replay(heading, turns, devices):
        outputs = heading.outputs[replayed.turn.device]
        if replayed.now and not replayed.turn.is_settling:
            for output in outputs:
                tallies[replayed.turn.device, output].add(_text_of(replayed.now, output))
        differences += _differences(replayed, outputs)
        if raw:
            kept_turns.append(replayed.turn)
    rows = [[".".join(source), *tally.cells()] for source, tally in tallies.items()]
    print_table(console, [tr("Output"), tr("Good reads"), tr("First"), tr("Last"), tr("Failures")], rows, left=5)
    if raw:
        print_traffic(console, heading.outputs, kept_turns, whole=True)
    if not differences:
        console.print(tr("Every reading is as it was when the capture was made."))
        return
    listed = "\n".join(f"- {line}" for line in differences[:_MOST_DIFFERENCES])
    message = tr(
        "{count} readings are not as they were when the capture was made. The first:\n{listed}",
        count=len(differences),
        listed=listed,
    )
    if not rig_file:
        raise HeatbenchError(message)
    console.print(message, soft_wrap=True)


def _differences(replayed: Replayed, outputs: Sequence[str]) -> Iterator[str]:
    """Describes each output whose number has changed, come or gone. One reason for none is as good as another."""
    for output in outputs:
        then = _text_of(replayed.then, output)
        now = _text_of(replayed.now, output)
        if then != now and not (_is_status(then) and _is_status(now)):
            yield tr(
                "{device}.{output} at {time:.3f} s was {then}, and is {now}",
                device=replayed.turn.device,
                output=output,
                time=replayed.turn.time,
                then=then,
                now=now,
            )


def _text_of(outcome: Mapping[str, str], output: str) -> str:
    return outcome.get(output) or outcome.get(ALL_OUTPUTS) or Status.STARTING


def _is_status(text: str) -> bool:
    return text in list(Status)
