"""Lines typed or piped in while a live table holds the screen, read without ever blocking.

A daemon thread reads standard input into a queue, which the caller's thread empties. On Windows, a console or a
pipe is instead asked for what is waiting.
"""

import codecs
import os
import queue
import re
import signal
import stat
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Self

_ESCAPE_SEQUENCE = re.compile(r"\x1b(\[[\d;]*[A-Za-z~]|O.)?")


class Keyboard:
    """Standard input for the length of a with block, which puts the terminal back as it was."""

    def __init__(self) -> None:
        self.line = ""  # typed so far
        self.is_live = False  # keys come one by one, and are not echoed
        self._text: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._waiting_text: Callable[[], str] = str  # what has come by any other way than the queue
        self._undo = ExitStack()

    def __enter__(self) -> Self:
        with suppress(OSError, ValueError, AttributeError):  # there may be no standard input at all
            handle = sys.stdin.fileno()
            if os.isatty(handle):
                self._take_terminal(handle)
            else:
                self._take_stream(handle)
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(Exception):  # the terminal may be gone
            self._undo.close()

    def finished_lines(self) -> list[str]:
        """Takes the keys that have come, and returns the lines that they complete."""
        lines = []
        for key in _ESCAPE_SEQUENCE.sub("", self._new_text()):
            if key in "\r\n":
                lines.append(self.line)
                self.line = ""
            elif key in "\b\x7f":
                self.line = self.line[:-1]
            elif key.isprintable():
                self.line += key
        return lines

    def _new_text(self) -> str:
        return "".join(self._text.get() for _ in range(self._text.qsize())) + self._waiting_text()

    def _take_stream(self, handle: int) -> None:
        if sys.platform == "win32" and stat.S_ISFIFO(os.fstat(handle).st_mode):
            from heatbench.cli.windows_input import piped_bytes

            self._poll(lambda: piped_bytes(handle), "utf-8-sig")
        else:
            self._start_reading(handle)

    def _poll(self, read: Callable[[], bytes], encoding: str) -> None:
        decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
        self._waiting_text = lambda: decoder.decode(read())

    def _take_terminal(self, handle: int) -> None:
        """Has the terminal send each key at once, without echo, if our table is on it."""
        if sys.platform == "win32":
            from heatbench.cli.windows_input import typed_bytes

            self.is_live = sys.stdout.isatty()
            self._poll(lambda: typed_bytes(handle), "utf-16-le")
            return
        import termios
        import tty

        # Touching the terminal from the background, or Ctrl-Z, would suspend the process and so the run.
        for number in (signal.SIGTTIN, signal.SIGTTOU, signal.SIGTSTP):
            earlier_handler = signal.signal(number, signal.SIG_IGN)
            self._undo.callback(signal.signal, number, earlier_handler)
        in_background = os.tcgetpgrp(handle) != os.getpgrp()
        if in_background:
            return
        if sys.stdout.isatty():
            earlier_mode = termios.tcgetattr(handle)
            self._undo.callback(termios.tcsetattr, handle, termios.TCSADRAIN, earlier_mode)
            tty.setcbreak(handle)
            self.is_live = True
        self._start_reading(handle)

    def _start_reading(self, handle: int) -> None:
        def read() -> None:
            decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")
            with suppress(OSError):
                while data := os.read(handle, 1024):
                    self._text.put(decoder.decode(data))

        threading.Thread(target=read, name="keyboard", daemon=True).start()
