"""The values printed under one label, given out so that no output ever holds another probe's.

A label starts as one probe's. While it is new and could still prove to be several, its values are held back.

Once `cycles` finds several probes under it, or the rig file says so, it stays so. The label itself is then refused, and
the probes are LABEL.1, LABEL.2 and so on. Their values are gathered until the cycle ends, and given only if it is
whole: when one is missing, nothing shows which.
"""

import math
from collections.abc import Collection
from dataclasses import replace

from config.language import tr
from config.lines.cycles import (
    FEWEST_TURNS,
    HISTORY,
    Appearance,
    Cycle,
    find_cycle,
    is_jump,
    members_of,
    shows_several_probes,
)
from config.lines.keys import MOST_REPEATS
from config.lines.values import Value
from config.lines.vocabulary import names_a_temperature

_NEW_FOR = 100  # appearances
_MOST_OTHER_LINES = 64
_SLOWEST_CONVERSION = 0.9  # s: after this, a second probe would have been printed
_LONGEST_TURN = 2.5  # s, that a sketch would wait between two probes
_LONGEST_HOLD = 5.0  # s, unless the sketch is slower
_CYCLES_TO_GROW = 3  # in a row, since two cycles run together whenever the line between them is lost


class Series:
    """One label's values. `count` is how many probes it is stated to have, and `wanted` those that a rig reads."""

    def __init__(self, name: str, count: int | None, wanted: Collection[str]) -> None:
        self.name = name
        self.is_repeated = (count or len(wanted) * 2) > 1
        self.held: Value | None = None
        self._count = count
        self._wanted = wanted
        self._is_trusted = count == 1
        self._holds_back = count != 1
        self._cycle: Cycle | None = None
        self._appearances = 0
        self._start()

    def _start(self) -> None:
        self._history: list[Appearance] = []
        self._last_at: float | None = None
        self._other_lines: set[str] = set()
        self._probe = ""
        self._gathered: list[Appearance] = []
        self._last_cycles: list[tuple[str, ...]] = []
        self._last_was_whole = True
        self._messages_stand_in = True
        self._has_given = False
        self._is_renumbered = False

    def rewind(self) -> None:
        """Makes ready to read the same lines again, knowing from the first what they proved to be."""
        self._holds_back = False
        self._is_trusted = True
        self._appearances = _NEW_FOR
        self.held = None
        self._start()

    @property
    def is_learning(self) -> bool:
        """Whether it has values that it may yet give."""
        return not (self._has_given or self._last_cycles) if self.is_repeated else self.held is not None

    def add(self, value: Value, *, shares_its_line: bool) -> list[Value]:
        """Takes the label's next value, and returns those that can now be given."""
        appearance = self._appearance_of(value)
        self._appearances += 1
        self._history = [*self._history[1 - HISTORY :], appearance]
        if self._count == 1:
            return [value]
        if self._cycle and self._has_given:
            return self._gather(appearance, self._cycle)
        cycle = find_cycle(self._history)
        if self._cycle and not (cycle and cycle.names_more_than(self._cycle)):
            return self._gather(appearance, self._cycle)
        if self.is_repeated or shows_several_probes(self._history, cycle, is_new=self._appearances <= _NEW_FOR):
            self.is_repeated = True
            self.held = None
            if cycle and cycle.has_start:
                self._cycle = cycle
                self._gathered = [appearance]
            return self._refusals(value)
        if shares_its_line:
            return []
        self.held = value
        return self.wait(value.arrived_at)

    def note_line(self, line: str) -> list[Value]:
        """Notes that another line has come, which may end a cycle."""
        if len(self._other_lines) < _MOST_OTHER_LINES:
            self._other_lines.add(line)
        return self.end_cycle() if self._cycle and line in self._cycle.separators else []

    def note_probe(self, probe: str) -> None:
        """Notes a heading that says whose values follow."""
        self._probe = probe

    def note_failure(self, message: Value) -> list[Value]:
        """Notes a message that a sensor failed, which may stand in the place of one of this label's values."""
        return self._gather(self._appearance_of(message), self._cycle) if self._cycle else []

    def wait(self, now: float | None) -> list[Value]:
        """Returns the values that can be given because it is now this time."""
        if self._cycle and now is not None and self._last_at is not None and now - self._last_at >= self._cycle.pause:
            return self.end_cycle()
        held = self.held
        if held is None or (now is not None and self._holds_back and self._is_in_doubt(now)):
            return []
        self.held = None
        self._is_trusted = True
        return [held]

    def _appearance_of(self, value: Value) -> Appearance:
        now = value.arrived_at
        gap = 0.0 if now is None or self._last_at is None else now - self._last_at
        appearance = Appearance(value, gap, frozenset(self._other_lines), self._probe)
        self._last_at = now
        self._other_lines.clear()
        self._probe = ""
        return appearance

    def _is_in_doubt(self, now: float) -> bool:
        """Whether a label that is still new may yet prove to be several probes'."""
        history = self._history
        newest = history[-1]
        could_be_in_a_cycle = newest.value.has_number and newest.gap <= _LONGEST_TURN
        if self._appearances <= FEWEST_TURNS + 2 and could_be_in_a_cycle and self._seems_to_take_turns():
            return True
        if self._is_trusted or len(history) == HISTORY:
            return False
        age = now - (history[0].value.arrived_at or 0.0)
        if len({str(appearance.value.number) for appearance in history}) == 1:
            return age < _SLOWEST_CONVERSION
        longest_gap = max(now - (self._last_at or 0.0), *(appearance.gap for appearance in history))
        return age < max(_LONGEST_HOLD, 3.5 * longest_gap)

    def _seems_to_take_turns(self) -> bool:
        """Whether the probes' numbers count up, or a temperature jumps at once or both ways."""
        pairs = list(zip(self._history, self._history[1:], strict=False))
        if any(before.probe and after.probe and before.probe != after.probe for before, after in pairs[-2:]):
            return True
        if not names_a_temperature(self.name, self._history[-1].value.unit_text):
            return False
        rises = [
            after.value.number > before.value.number for before, after in pairs if is_jump(before.value, after.value)
        ]
        return len(set(rises)) > 1 or (len(rises) == 1 and len(pairs) <= 2)

    def _gather(self, appearance: Appearance, cycle: Cycle) -> list[Value]:
        ended = self.end_cycle() if appearance.gap >= cycle.pause else []
        self._gathered.append(appearance)
        if len(self._gathered) > 2 * MOST_REPEATS:
            ended += self.end_cycle()
        return ended

    def end_cycle(self) -> list[Value]:
        """Returns the values of the cycle that has been gathered, or the reason why it gives none."""
        gathered = self._gathered
        self._gathered = []
        printed = [appearance for appearance in gathered if appearance.value.name]
        if not self._cycle or not (printed or len(gathered) == len(self._cycle.members)):
            return []
        self._cycle = self._grown(self._cycle, members_of(printed))
        members = self._cycle.members
        if members_of(printed) == members and len(gathered) > len(printed):
            self._messages_stand_in = False  # they come with every probe present, so they are about something else
        places = gathered if self._messages_stand_in else printed
        last = gathered[-1].value
        if problem := self._why_not(places, members):
            names = dict.fromkeys([*members, *self._wanted])
            values = [self._as_member(replace(last, number=math.nan, problem=problem), name) for name in names]
        else:
            self._has_given = True
            values = [self._as_member(place.value, name) for place, name in zip(places, members, strict=True)]
        return [*values, *self._refusals(last)]

    def _grown(self, cycle: Cycle, members: tuple[str, ...]) -> Cycle:
        """The cycle with more members, if a probe that was missing at first has now come several times."""
        self._last_cycles = [*self._last_cycles[1 - _CYCLES_TO_GROW :], members]
        is_lasting = self._last_cycles.count(members) == _CYCLES_TO_GROW
        is_possible = len(members) == self._count if self._count else len(members) <= MOST_REPEATS
        if not (is_lasting and is_possible and len(members) > len(cycle.members)):
            return cycle
        self._is_renumbered = self._has_given
        return replace(cycle, members=members)

    def _why_not(self, places: list[Appearance], members: tuple[str, ...]) -> str:
        """Why this cycle's values cannot be given to its members; empty if they can."""
        found = members_of(places)
        last_was_whole = self._last_was_whole
        self._last_was_whole = found == members
        expected = max(len(members), self._count or 0, len(self._wanted))
        if self._is_renumbered:
            return tr(
                'a further "{name}" has appeared, so the earlier ones may have been misnamed; start again',
                name=self.name,
            )
        if len(found) != expected or expected != (self._count or expected):
            count = self._count or expected
            return tr(
                'a cycle has {count} of "{name}", not {expected}, so which is which cannot be told',
                count=len(found),
                name=self.name,
                expected=count,
            )
        if found != members or not set(self._wanted) <= set(found):
            return tr(
                "a cycle has {found}, not all that are expected, so which is which cannot be told",
                found=self._listed(found),
            )
        if not last_was_whole:  # two short cycles that have run together look like one whole one
            return tr('the last cycle of "{name}" was not whole', name=self.name)
        is_by_number = len(members[0]) <= 2 and members[0].isdigit()
        if is_by_number and not places[-1].value.has_number:
            return tr(
                'the last "{name}" has failed; when any probe is lost, a sketch may renumber the rest like this',
                name=self.name,
            )
        return ""

    def _as_member(self, value: Value, member: str) -> Value:
        other_name = f"{value.other_name}.{member}" if value.other_name else ""
        return replace(value, name=f"{self.name}.{member}", label=self.name, other_name=other_name)

    def _listed(self, members: Collection[str]) -> str:
        return ", ".join(f"{self.name}.{member}" for member in members)

    def _refusals(self, value: Value) -> list[Value]:
        """Says why the label itself is no output, and why its probes are none while their cycle cannot be found."""
        if self._cycle:
            problem = tr(
                'several values are printed as "{name}"; read {members}',
                name=self.name,
                members=self._listed(self._cycle.members),
            )
        else:
            problem = tr(
                'several values seem to be printed as "{name}", but nothing shows which is first', name=self.name
            )
        problem += tr('; if it is one sensor, give the device repeats = {{ "{name}" = 1 }}', name=self.name)
        refusal = replace(value, name=self.name, number=math.nan, problem=problem, is_refused=True)
        has_given_up = not self._cycle and len(self._history) == HISTORY
        return [refusal, *(self._as_member(refusal, member) for member in self._wanted if has_given_up)]
