"""What a driver is: a device's table in the rig file, which knows how to read that device over a link."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from config.documents.schema import Mistake, Seconds, SecondsOrZero, Table, described
from config.language import tr
from config.units.unit import Unit
from daq.links.link import LineSettings, Link
from daq.links.ports import Port, is_modbus_tcp
from daq.readings import Readings

# Gives a reading for each output asked for, or raises ReadError. OSError means that the port is lost.
Reader = Callable[[Link], Readings]


@dataclass(frozen=True)
class Marker:
    """A harmless request whose reply looks like that to no other, such as `*IDN?`.

    Replies keep their order, so once it is answered no earlier one is still on its way. That is how a line is put
    back in step after a time-out. The driver's other requests must pass over a late reply to it.
    """

    request: bytes
    new_decoder: Callable[[], Callable[[bytes], object]]  # the decoder gives None until its reply is whole


class Device(Table):
    """The base of every driver. The fields of a subclass are the keys of its table in a rig file.

    A subclass gives `outputs` and `reader`. It holds only settings: the state of a connection belongs in its reader.
    """

    speaks_modbus: ClassVar[bool] = False
    streams: ClassVar[bool] = False  # it sends unasked, so its reader is also called between rows
    replies_name_sender: ClassVar[bool] = False  # so that on a shared port none can be taken for a neighbour's

    driver: str
    port: Port = described(tr("Port"), tr("Like COM3, or socket://host:4001 on a network."))
    baudrate: int = described(
        tr("Baud rate"), tr("As set on the instrument, or in the sketch's Serial.begin."), 9600, ge=50, le=4_000_000
    )
    parity: Literal["none", "even", "odd", "N", "E", "O"] = described(
        tr("Parity"), tr("As set on the instrument."), "none"
    )
    stopbits: Literal[1, 2] = described(tr("Stop bits"), tr("As set on the instrument."), 1)
    bytesize: Literal[7, 8] = described(tr("Data bits"), tr("As set on the instrument."), 8)
    flow_control: Literal["none", "xonxoff", "rtscts"] = described(
        tr("Flow control"), tr("As set on the instrument."), "none"
    )
    dtr: bool = described(tr("Raise DTR"), tr("An ESP board that stays in reset may need no."), True)
    rts: bool = described(tr("Raise RTS"), tr("An ESP board that stays in reset may need no."), True)
    echo: bool = described(tr("Adapter echoes"), tr("Whether it sends each request back."), False)
    timeout: Seconds = described(tr("Wait for a reply"), tr("Like 0.5 s."), 0.5)
    pause: SecondsOrZero = described(tr("Pause before asking"), tr("Like 0.1 s."), 0.0)
    settle: SecondsOrZero = described(tr("Ignore at first for"), tr("After its port opens, like 2 s."), 0.0)
    frozen_after: Seconds | None = described(
        tr("Frozen after"), tr("Readings count as stale once none has changed for this long, like 60 s."), None
    )
    rate_over: Seconds = described(tr("Rates are taken over"), tr("For a flow by weighing, like 10 s."), 10.0)

    @model_validator(mode="after")
    def _check_port(self) -> Self:
        if is_modbus_tcp(self.port) and not self.speaks_modbus:
            raise Mistake(tr("tcp:// means Modbus TCP, which this device does not speak. Write socket://."), "port")
        return self

    @property
    def line(self) -> LineSettings:
        """The settings with which its serial port is opened."""
        return LineSettings(
            baudrate=self.baudrate,
            parity=self.parity[0].upper(),
            stopbits=self.stopbits,
            bytesize=self.bytesize,
            flow_control=self.flow_control,
            dtr=self.dtr,
            rts=self.rts,
        )

    @property
    def bus_address(self) -> object:
        """What singles it out on a shared port; None if it needs a port to itself."""
        return None

    def marker(self) -> Marker | None:
        """The request that puts its line back in step; None if its protocol has no such request."""
        return None

    @abstractmethod
    def outputs(self) -> Mapping[str, Unit | None]:
        """What a channel's `source` can name, each with its unit where that is known beforehand."""

    def unit_of(self, output: str) -> Unit | None:
        """The unit of one output, or None if that is not known beforehand.

        Raises KeyError if there is no such output, and ValueError if a setting that it needs is absent.
        """
        return self.outputs()[output]

    @abstractmethod
    def reader(self, outputs: Collection[str]) -> Reader:
        """Makes the function that reads these outputs from a link. Each connection gets a new one."""
