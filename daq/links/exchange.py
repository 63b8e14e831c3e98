"""One request and its reply, on a line that may echo, garble or answer late.

A request that gets no reply leaves its `Backlog` in doubt, and the next exchange first puts the line back in step: by
the device's marker or, where there is none that works, by asking, throwing the reply away and waiting for silence.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from config.language import tr
from daq.device import Device, Marker
from daq.links.backlog import Backlog
from daq.links.link import Link, backlogs_of, time_on
from daq.links.ports import SerialPort, is_modbus_tcp
from daq.links.splitters import LineSplitter
from daq.readings import ReadError, Status

Answer = TypeVar("Answer")

BITS_PER_CHARACTER = 11  # with its start, parity and stop bits
_LONGEST_REPLY = 1024  # bytes that lengthen the time-out, so that endless noise cannot
_LONGEST_LATE_WAIT = 1.0  # s
_TRIES_WITHOUT_MARKER = 3
_MOST_TIMEOUTS_FOR_SILENCE = 10


class _NoReplyError(ReadError):
    """The time ran out, so the reply may still come."""


def exchange(
    link: Link, device: Device, request: bytes, decode: Callable[[bytes], Answer | None], *, reply_size: int = 0
) -> Answer:
    """Sends the request, and feeds `decode` until it has an answer. Raises ReadError if it never does.

    The time that the bytes take on the wire is added to the device's `timeout`; give `reply_size` if it is known.
    `decode` may raise ReadError for a reply that is surely this request's, but is of no use.
    """
    ask = partial(_ask, link, device, request, decode, reply_size)
    if is_modbus_tcp(device.port):
        return ask(lambda: None)  # each reply carries its request's number
    backlog = _backlog(link, device)
    marker = device.marker()
    if backlog.is_in_doubt:
        _get_in_step(link, device, request, marker, backlog)
    if marker and request == marker.request:
        answer = ask(partial(backlog.marker_sent, request))
        backlog.marker_answered(request)
        return answer
    try:
        answer = ask(partial(backlog.request_sent, request))
    except _NoReplyError:
        if device.bus_address is not None and not device.replies_name_sender:
            discard(link, min(device.timeout, _LONGEST_LATE_WAIT))  # a neighbour could overtake a slow device
        raise
    except ReadError:
        backlog.request_answered()
        raise
    backlog.request_answered()
    return answer


def exchange_line(link: Link, device: Device, request: bytes, parse: Callable[[str], Answer | None]) -> Answer:
    """Sends the request, and returns what `parse` makes of the reply's line. Raises ReadError if none comes.

    Lines for which `parse` gives None are passed over.
    """
    return exchange(link, device, request, line_decoder(parse))


def line_decoder(parse: Callable[[str], Answer | None]) -> Callable[[bytes], Answer | None]:
    """Makes a decoder that gives what `parse` makes of the first line for which that is not None."""
    splitter = LineSplitter()

    def decode(data: bytes) -> Answer | None:
        for line in splitter.feed(data):
            answer = parse(line)
            if answer is not None:
                return answer
        return None

    return decode


def send(link: Link, device: Device, command: bytes) -> None:
    """Sends a command that has no reply, after the silence that the device needs."""
    discard(link, _silence_before_request(device))
    link.write(command)


def discard(link: Link, duration: float) -> None:
    """Drops what has arrived, and all that arrives in the next `duration` seconds."""
    deadline = time_on(link) + duration
    while (remaining := deadline - time_on(link)) > 0:
        link.read(remaining)
    link.read(0.0)


def _backlog(link: Link, device: Device) -> Backlog:
    """The device's own backlog, or that of its whole protocol on this port if replies do not say whose they are."""
    senders = device.bus_address if device.replies_name_sender else type(device)
    return backlogs_of(link).setdefault(senders, Backlog())


def _ask(
    link: Link,
    device: Device,
    request: bytes,
    decode: Callable[[bytes], Answer | None],
    reply_size: int,
    before_sending: Callable[[], None],
) -> Answer:
    """Sends the request and waits for its answer, whatever the line still owes."""
    discard(link, _silence_before_request(device))
    before_sending()
    link.write(request)
    sent_at = time_on(link)
    echo_left = len(request) if device.echo else 0  # bytes
    heard = 0  # bytes
    while True:
        on_wire = len(request) + max(reply_size, min(heard, _LONGEST_REPLY))
        remaining = sent_at + device.timeout + on_wire * _character_time(device) - time_on(link)
        if remaining <= 0:
            raise _NoReplyError(Status.BAD_REPLY if heard else Status.TIMEOUT)
        received = link.read(remaining)
        data = received[echo_left:]
        echo_left = max(0, echo_left - len(received))
        heard += len(data)
        answer = decode(data) if data else None
        if answer is not None:
            return answer


def _get_in_step(link: Link, device: Device, request: bytes, marker: Marker | None, backlog: Backlog) -> None:
    """Returns once no earlier reply can still come. Raises ReadError if the device does not answer."""
    sizes_heard: list[int] = []
    while backlog.is_in_doubt:
        if marker and _ask_marker(link, device, marker, backlog, is_required=request == marker.request):
            continue
        heard = _ask(link, device, request, lambda data: data, 0, partial(backlog.request_sent, request))
        heard += _hear_until_silent(link, device)
        sizes_heard.append(len(heard))
        if marker and _holds_reply_to(marker, heard):
            backlog.marker_answered(marker.request)
        elif backlog.has_one_request or _are_single_replies(sizes_heard):
            backlog.is_in_doubt = False
        elif len(sizes_heard) >= 2 * _TRIES_WITHOUT_MARKER:
            raise ReadError(Status.BAD_REPLY, tr("its replies keep coming late, or several at once"))
    if marker and backlog.is_count_cut_short(marker.request):
        _hear_until_silent(link, device)


def _are_single_replies(sizes_heard: list[int]) -> bool:
    """Whether the last few tries each brought about as many bytes. One silence may be only a pause in a stall."""
    last = sizes_heard[-_TRIES_WITHOUT_MARKER:]
    return len(last) == _TRIES_WITHOUT_MARKER and max(last) < 1.5 * min(last)


def _ask_marker(link: Link, device: Device, marker: Marker, backlog: Backlog, *, is_required: bool) -> bool:
    """Sends the marker, and returns whether a reply came. If the device is known to answer it, none is a ReadError."""
    try:
        _ask(link, device, marker.request, marker.new_decoder(), 0, partial(backlog.marker_sent, marker.request))
    except ReadError:
        if is_required or backlog.marker_works(marker.request):
            raise
        return False
    backlog.marker_answered(marker.request)
    return True


def _holds_reply_to(marker: Marker, heard: bytes) -> bool:
    with suppress(ReadError):
        return marker.new_decoder()(heard) is not None
    return False


def _hear_until_silent(link: Link, device: Device) -> bytes:
    """Returns all that arrives until nothing has for a whole time-out. Raises ReadError if that never happens."""
    heard = b""
    started = time_on(link)
    silent_at = started + device.timeout
    while (remaining := silent_at - time_on(link)) > 0:
        if data := link.read(remaining):
            heard += data
            silent_at = time_on(link) + device.timeout
        if silent_at > started + _MOST_TIMEOUTS_FOR_SILENCE * device.timeout:
            raise ReadError(
                Status.BAD_REPLY, tr("bytes keep coming unasked; check the baud rate, and the device's mode")
            )
    return heard


def _character_time(device: Device) -> float:
    """The seconds that one byte takes. Behind a serial server or a gateway too, `baudrate` is the line's."""
    return BITS_PER_CHARACTER / device.baudrate


def _silence_before_request(device: Device) -> float:
    """The device's `pause`, and on a serial line at least the gap between frames: 3.5 characters, or 1.75 ms."""
    if not isinstance(device.port, SerialPort):
        return device.pause
    return max(device.pause, 3.5 * _character_time(device), 0.00175)
