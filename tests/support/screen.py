"""A small laptop's screen under Xvfb, and a user who works the real program there with a real mouse and keys."""

import json
import os
import select
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import matplotlib

WIDTH, HEIGHT = 1366, 768
_PATIENCE = 120  # seconds, for any one thing on a loaded machine
_ROOT = Path(__file__).parents[2]


def why_no_screen():
    """Names the programs that are missing, if any are."""
    missing = [program for program in ("Xvfb", "openbox", "xdotool") if not shutil.which(program)]
    return f"The real window needs {', '.join(missing)}" if missing else None


def until(condition, complaint):
    """Returns the condition's first true value. `complaint` gives the message if there is none in time."""
    deadline = time.monotonic() + _PATIENCE
    pause = 0.05
    while not (value := condition()):
        assert time.monotonic() < deadline, complaint()
        time.sleep(pause)
        pause = min(1.3 * pause, 0.4)  # each look takes time from the work that is waited for
    return value


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def laptop(home):
    """Starts a screen at 125 % with a window manager. Yields the environment of a user whose files are in `home`."""
    quiet = {"stderr": subprocess.DEVNULL, "stdout": subprocess.PIPE}
    server = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-nolisten", "tcp", "-noreset"]
    with running(server, **quiet) as xvfb:
        number = xvfb.stdout.readline().decode().strip()
        assert number, "Xvfb did not start"
        inherited = {key: value for key, value in os.environ.items() if not key.startswith(("XDG_", "QT_"))}
        environment = inherited | {
            "DISPLAY": f":{number}",
            "HOME": str(home),
            "LC_ALL": "C.UTF-8",
            "MPLCONFIGDIR": matplotlib.get_cachedir(),  # or it would list the fonts again
            "QT_QPA_PLATFORM": "xcb",
            "QT_SCALE_FACTOR": "1.25",
        }
        with running(["openbox", "--startup", "echo ready"], env=environment, **quiet) as manager:
            assert manager.stdout.readline(), "openbox did not start"
            yield environment


class User:
    """Sits at one `heatbench` process after another. `clicks` counts every press of the mouse.

    A thing is named by its `kind` and any other facts that `watched` reports. A text need only begin as given.
    """

    def __init__(self, environment, adapters):
        self._environment = environment
        self.adapters = adapters
        self._process = None
        self._errors = Path(environment["HOME"]) / "stderr.txt"
        self.clicks = 0

    def launch(self, *arguments):
        command = [sys.executable, "-m", "tests.support.watched", json.dumps(self.adapters), *arguments]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with self._errors.open("ab") as errors:
            self._process = subprocess.Popen(command, cwd=_ROOT, env=self._environment, stderr=errors, **pipes)
        self.see("window", "heatbench", focused=True)

    def kill(self):
        """Ends the program with SIGKILL, if it is running."""
        if self._process:
            with self._process as process:
                process.kill()
            self._process = None

    def close(self):
        """Closes the window by the window manager's keys, and returns the exit code."""
        self.press("alt+F4")
        code = self._process.wait(_PATIENCE)
        self.kill()
        return code

    @property
    def errors(self):
        """All that the program has printed on standard error."""
        return self._errors.read_text(encoding="utf-8", errors="replace")

    def look(self):
        """All that is on the screen, from the top down."""
        os.write(self._process.stdin.fileno(), b"\n")
        has_answered, _, _ = select.select([self._process.stdout], [], [], _PATIENCE)
        answer = self._process.stdout.readline() if has_answered else b""
        assert answer, f"The window does not answer.\n{self.errors}"
        assert "a fault in heatbench" not in self.errors
        return sorted(json.loads(answer), key=lambda sight: (sight["box"][1], sight["box"][0]))

    def find(self, kind, text="", **facts):
        """The things of this description that are there now."""
        wanted = {"kind": kind, **facts}.items()
        return [sight for sight in self.look() if wanted <= sight.items() and sight["text"].startswith(text)]

    def see(self, kind, text="", **facts):
        """Waits for a thing to be in view, and returns it."""

        def in_view():
            return [sight for sight in self.find(kind, text, **facts) if min(sight["box"][2:]) > 0]

        return self.wait(in_view, f"{kind} {text!r} {facts}")[0]

    def wait(self, condition, what):
        def complaint():
            texts = [f"{sight['kind']}: {sight['text']}" for sight in self.look() if sight["text"]]
            return "\n".join([f"Waited in vain for {what}. The screen has:", *texts, self.errors])

        return until(condition, complaint)

    def point_at(self, kind, text="", **facts):
        """Moves to the middle of a thing, once it is enabled, and follows it until it has stopped moving."""
        aimed_at = None
        while (box := self.see(kind, text, enabled=True, **facts)["box"]) != aimed_at:
            left, top, width, height = aimed_at = box
            self.xdotool("mousemove", left + width // 2, top + height // 2)

    def click(self, kind, text="", **facts):
        self.point_at(kind, text, **facts)
        self.xdotool("click", 1)
        self.clicks += 1

    def fill(self, text, then="Return", **facts):
        """Replaces what is in the box that has the focus."""
        self.see("box", focused=True, **facts)
        self.press("ctrl+a")
        self.xdotool("type", "--", text)
        self.see("box", text, **facts)
        self.press(then)

    def enter(self, text, then="Return", **facts):
        """Clicks a box, and replaces what is in it."""
        self.click("box", **facts)
        self.fill(text, then, **facts)

    def press(self, *keys):
        self.xdotool("key", *keys)

    def xdotool(self, *arguments):
        subprocess.run(["xdotool", *map(str, arguments)], env=self._environment, check=True, timeout=_PATIENCE)
