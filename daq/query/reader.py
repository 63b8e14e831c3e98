"""The reader of an instrument that is set up by text commands, and then asked for its readings."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from config.language import tr
from daq.device import Device
from daq.links.exchange import exchange, line_decoder, send
from daq.links.link import Link
from daq.query.replies import Answer, Decoder, Parse
from daq.readings import ReadError, Readings, Status

AnyDevice = TypeVar("AnyDevice", bound=Device)

_LONGEST_OPTIONAL_WAIT = 1.0  # s


class CommandReader(ABC, Generic[AnyDevice]):
    """Sets the instrument up before the first reading, and again after any failure: it may have been switched off."""

    def __init__(self, device: AnyDevice, terminator: str) -> None:
        self.device = device
        self._terminator = terminator
        self._is_set_up = False

    def __call__(self, link: Link) -> Readings:
        if not self._is_set_up:
            self.set_up(link)
        self._is_set_up = False
        readings = self.read(link)
        self._is_set_up = True
        return readings

    @abstractmethod
    def set_up(self, link: Link) -> None:
        """Does what is needed once. Raises ReadError."""

    @abstractmethod
    def read(self, link: Link) -> Readings:
        """Gives a reading for each output. Raises ReadError."""

    def tell(self, link: Link, command: str) -> None:
        """Sends a command that has no reply."""
        send(link, self.device, self._encoded(command))

    def decoder(self, parse: Parse[Answer]) -> Decoder[Answer]:
        """Makes a decoder that hands each reply to `parse`. A reply is a line, unless a subclass says otherwise."""
        return line_decoder(parse)

    def ask(self, link: Link, command: str, parse: Parse[Answer]) -> Answer:
        """Sends a command, and returns what `parse` makes of its reply.

        Raises ReadError. If clean text came that `parse` passed over, the error quotes it.
        """
        passed_over = ""

        def parse_and_remember(text: str) -> Answer | None:
            nonlocal passed_over
            answer = parse(text)
            passed_over = text.strip() if answer is None else ""
            return answer

        try:
            return self.ask_for_bytes(link, command, self.decoder(parse_and_remember))
        except ReadError as error:
            if error.reading.status is Status.BAD_REPLY and passed_over and _is_clean(passed_over):
                detail = tr(
                    '"{passed_over}" came after {command}, and is not the reply that was expected',
                    passed_over=passed_over[:60],
                    command=command,
                )
                raise ReadError(Status.BAD_REPLY, detail) from None
            raise

    def ask_for_bytes(self, link: Link, command: str, decode: Decoder[Answer]) -> Answer:
        """Sends a command whose reply is not one line. Raises ReadError."""
        return exchange(link, self.device, self._encoded(command), decode)

    def ask_if_known(self, link: Link, command: str, parse: Parse[Answer]) -> Answer | None:
        """Like `ask`, for a command that not every unit knows: it waits less long, and gives None if no reply fits."""
        impatient = self.device.model_copy(update={"timeout": min(self.device.timeout, _LONGEST_OPTIONAL_WAIT)})
        try:
            return exchange(link, impatient, self._encoded(command), self.decoder(parse))
        except ReadError:
            return None

    def _encoded(self, command: str) -> bytes:
        return (command + self._terminator).encode()


def _is_clean(text: str) -> bool:
    """Whether this is text that an instrument meant to send, and not the noise of a wrong baud rate."""
    return text.isascii() and text.isprintable()
