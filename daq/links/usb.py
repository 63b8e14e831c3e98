"""USB serial adapters, which may come back under another name after being unplugged."""

import re
from dataclasses import dataclass
from pathlib import Path

from serial.tools import list_ports

from config.language import tr
from daq.links.link import AdapterMissingError

# Serial numbers that whole batches share: the CP2102's from the factory, and that of most copies of the FT232R.
_SHARED_SERIAL = re.compile(r"0*1?|A50285BI.?")


@dataclass(frozen=True)
class AttachedPort:
    """A serial port that exists now."""

    name: str
    description: str = ""
    vendor: int | None = None
    product: int | None = None
    serial: str | None = None
    socket: str | None = None  # where on the USB tree it is plugged in

    @property
    def identity(self) -> str:
        """The adapter as a rig file's `port` names it, usb:VID:PID[:serial]; empty if it is not on USB."""
        if self.vendor is None or self.product is None:
            return ""
        model = f"usb:{self.vendor:04x}:{self.product:04x}"
        return f"{model}:{self.serial}" if self.serial else model

    @property
    def has_own_serial(self) -> bool:
        return not _SHARED_SERIAL.fullmatch(self.serial or "")


def attached_ports() -> list[AttachedPort]:
    return [
        AttachedPort(
            name=port.device,
            description=port.description,
            vendor=port.vid,
            product=port.pid,
            serial=port.serial_number,
            socket=port.location,
        )
        for port in sorted(list_ports.comports())
    ]


class AdapterTracker:
    """Follows one adapter through a run, and never takes another for it: the wrong bus gives plausible numbers."""

    def __init__(self, wanted: str) -> None:
        self._wanted = wanted  # a port's name or a usb: identity
        self._adapter: AttachedPort | None = None
        self._may_have_twins = False  # whether its identity could be another adapter's too

    def current_name(self) -> str:
        """The system's present name for the port. Raises AdapterMissingError if its adapter cannot be singled out."""
        ports = attached_ports()
        if self._adapter:
            return self._find_again(self._adapter, ports)
        is_identity = self._wanted.startswith("usb:")
        adapter = self._find_by_identity(ports) if is_identity else self._find_by_name(ports)
        if adapter is None:
            return self._wanted  # no USB adapter has this name now, so there is none to follow
        self._adapter = adapter
        alike = [port for port in ports if port.identity == adapter.identity]
        self._may_have_twins = len(alike) > 1 or not adapter.has_own_serial
        return adapter.name

    def _find_by_identity(self, ports: list[AttachedPort]) -> AttachedPort:
        # With the colons, the serial number may be left out but not cut short.
        found = [port for port in ports if f"{port.identity}:".startswith(f"{self._wanted}:")]
        if not found:
            raise AdapterMissingError(tr("no such adapter is plugged in"))
        if len(found) > 1:
            names = tr(" and ").join(port.name for port in found)
            raise AdapterMissingError(tr("it fits {names}; name one of them", names=names))
        return found[0]

    def _find_by_name(self, ports: list[AttachedPort]) -> AttachedPort | None:
        aliases = (self._wanted, str(Path(self._wanted).resolve()))
        return next((port for port in ports if port.identity and port.name in aliases), None)

    def _find_again(self, adapter: AttachedPort, ports: list[AttachedPort]) -> str:
        alike = [port for port in ports if port.identity == adapter.identity]
        if len(alike) > 1:
            self._may_have_twins = True
        if self._may_have_twins:
            # A twin may have been plugged in unseen, so only the USB socket will do.
            if adapter.socket:
                alike = [port for port in alike if port.socket == adapter.socket]
            else:
                alike = [port for port in alike if port.name == adapter.name]
        if len(alike) != 1:
            where = tr("the same USB socket") if self._may_have_twins else tr("any USB socket")
            raise AdapterMissingError(tr("its adapter is unplugged; plug it into {where}", where=where))
        return alike[0].name
