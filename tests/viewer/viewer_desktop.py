"""A private X server, and a viewer on it that is driven by real mouse and key events."""

import json
import os
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import numpy as np
from PIL import Image, ImageDraw, ImageGrab
from Xlib import X, Xatom
from Xlib.display import Display
from Xlib.protocol import event

from linework.viewer.session.state import PANEL_WIDTH, STATUS_HEIGHT
from linework.viewer.theme import AXES

PATIENCE = 120  # seconds; only a failing test waits this long
PARKED = -20, 4  # on the panel, where the pointer lights nothing up
TRIAD = 110  # points; it lies within this of the bottom left corner
LEFT, MIDDLE, RIGHT, WHEEL_UP = 1, 2, 3, 4


class Desktop:
    def __init__(self, size=(1100, 720)):
        read, write = os.pipe()
        screen = f"{size[0]}x{size[1]}x24"
        self._server = subprocess.Popen(
            ["Xvfb", "-displayfd", str(write), "-screen", "0", screen, "-noreset"],
            pass_fds=[write],
            stderr=subprocess.DEVNULL,
        )
        os.close(write)
        with os.fdopen(read) as ready:  # the server names a free display once it is listening
            number = ready.readline().strip()
        assert number, "Xvfb did not start"
        self.display = f":{number}"
        self.scale = 1
        self.environment = {**os.environ, "DISPLAY": self.display}
        for name in ("WAYLAND_DISPLAY", "XDG_SESSION_TYPE"):
            self.environment.pop(name, None)

    def xdotool(self, *words):
        command = ["xdotool", *map(str, words)]
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        return done.stdout.strip()

    @contextmanager
    def density(self, scale):
        """For the windows that open meanwhile, set as a desktop's own settings would."""
        with closing(Display(self.display)) as server:
            root, setting = server.screen().root, f"Xft.dpi: {96 * scale}\n".encode()
            root.change_property(Xatom.RESOURCE_MANAGER, Xatom.STRING, 8, setting)
            server.sync()
            self.scale = scale
            try:
                yield
            finally:
                self.scale = 1
                root.delete_property(Xatom.RESOURCE_MANAGER)
                server.sync()

    def close(self):
        self._server.terminate()
        self._server.wait()


class Viewer:
    """Places are pixels from the top left of the drawing area."""

    def __init__(self, desktop, folder, arguments):
        self.desktop, self.folder = desktop, folder
        self._log = folder / "viewer.log"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [sys.executable, *arguments], cwd=folder, env=desktop.environment, stderr=log
            )

    def wait_for_picture(self):
        search = ("search", "--onlyvisible", "--name", "^linework - |^linework$")
        self.window = self.until(lambda: self.desktop.xdotool(*search), "a window")
        self.measure()
        self.desktop.xdotool("windowfocus", self.window)
        self.point_at(*PARKED)
        # The triad's red is the last thing to come, and no progress bar or blank window has it.
        side = TRIAD * self.desktop.scale
        self.until(lambda: near(self.pixels()[-side:, :side], AXES[0]).any(), "the first picture")

    def measure(self):
        lines = self.desktop.xdotool("getwindowgeometry", "--shell", self.window).split()
        place = {key: int(value) for key, value in (line.split("=") for line in lines)}
        panel, status = (int(side * self.desktop.scale) for side in (PANEL_WIDTH, STATUS_HEIGHT))
        self.left, self.top = place["X"] + panel, place["Y"]
        self.width, self.height = place["WIDTH"] - panel, place["HEIGHT"] - status

    @property
    def title(self):
        return self.desktop.xdotool("getwindowname", self.window)

    def until(self, condition, what):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert self.process.poll() is None, f"the viewer ended: {self._log.read_text()}"
            if time.monotonic() > deadline:
                ImageGrab.grab(xdisplay=self.desktop.display).save(self.folder / "screen.png")
                raise AssertionError(f"gave up waiting for {what}; see {self.folder}/screen.png")
            time.sleep(0.1)
        return result

    def pixels(self):
        box = self.left, self.top, self.left + self.width, self.top + self.height
        return np.asarray(ImageGrab.grab(box, xdisplay=self.desktop.display).convert("RGB"))

    def _to(self, x, y):
        return "mousemove", round(self.left + x), round(self.top + y)

    def point_at(self, x, y):
        self.desktop.xdotool(*self._to(x, y))

    def click(self, x, y, button=LEFT, times=1):
        self.desktop.xdotool(*self._to(x, y), "click", "--repeat", times, "--delay", 1, button)

    def drag(self, start, by, button=LEFT, holding=None):
        path = [word for s in (0.3, 0.6, 1) for word in self._to(*(start + s * np.array(by)))]
        words = [*self._to(*start), "mousedown", button, *path, "mouseup", button]
        if holding:
            words = ["keydown", holding, *words, "keyup", holding]
        self.desktop.xdotool(*words)

    def press(self, *keys):
        self.desktop.xdotool("key", *keys)

    def drop(self, path):
        """Plays a file manager's part in the XDND protocol."""
        with closing(Display(self.desktop.display)) as server:
            atom = server.intern_atom
            source = server.screen().root.create_window(0, 0, 1, 1, 0, X.CopyFromParent)
            source.set_selection_owner(atom("XdndSelection"), X.CurrentTime)
            target = server.create_resource_object("window", int(self.window))

            def tell(name, *words):
                data = 32, [source.id, *words, 0, 0, 0, 0][:5]
                target.send_event(
                    event.ClientMessage(window=target, client_type=atom(name), data=data)
                )

            def hear(kind):
                def heard():
                    return server.pending_events() and (e := server.next_event()).type == kind and e

                server.flush()
                return self.until(heard, "the window to take the drop")

            tell("XdndEnter", 5 << 24, atom("text/uri-list"))  # version 5
            tell("XdndDrop")
            ask = hear(X.SelectionRequest)
            ask.requestor.change_property(
                ask.property, ask.target, 8, f"{path.as_uri()}\r\n".encode()
            )
            echoed = ("time", "requestor", "selection", "target", "property")
            ask.requestor.send_event(event.SelectionNotify(**{k: getattr(ask, k) for k in echoed}))
            hear(X.ClientMessage)  # XdndFinished

    def export(self):
        """Needs `-o out.json`."""
        path = self.folder / "out.json"
        path.unlink(missing_ok=True)
        self.press("e")
        self.until(path.exists, "the export")
        return json.loads(path.read_text())

    def export_what_is_shown(self):
        """The drawing, cropped to the window, once the screen has the same lines and no others."""
        self.point_at(*PARKED)
        self.press("k")
        drawing = self.export()
        self.press("k")
        core, around = self._stroked(drawing, 1), self._stroked(drawing, 7)
        free = np.zeros_like(core)
        free[8:-60, 8:-8] = True  # not the borders, the notice or the triad
        free[-TRIAD:, :TRIAD] = False
        assert (core & free).sum() > 100

        def agrees():
            ink = self.pixels().min(axis=2) < 235
            return not ((ink & ~around | core & ~grown(ink)) & free).any()

        self.until(agrees, "the screen to match the export")
        return drawing

    def place_of(self, drawing, xy):
        x0, y0, x1, y1 = drawing["camera"]["window"]
        return (np.array(xy) - (x0, y1)) / (x1 - x0, y0 - y1) * (self.width, self.height)

    def _stroked(self, drawing, width):
        image = Image.new("1", (self.width, self.height))
        pen, reach = ImageDraw.Draw(image), width // 2
        for segment in drawing["edge_segments"] + drawing["intersection_segments"]:
            places = self.place_of(drawing, segment["xy"]).tolist()
            pen.line([tuple(place) for place in places], 1, width)
            for x, y in places:
                pen.rectangle((x - reach, y - reach, x + reach, y + reach), 1)
        return np.asarray(image)

    def quit(self):
        self.press("q")
        assert self.process.wait(PATIENCE) == 0
        assert self._log.read_text() == ""

    def kill(self):
        self.process.kill()
        self.process.wait()


def near(pixels, color):
    """Which pixels have nearly this colour, given as "#rrggbb" or as numbers."""
    wanted = list(bytes.fromhex(color[1:])) if isinstance(color, str) else color[:3]
    return (np.abs(pixels.astype(np.int16) - wanted) < 30).all(axis=-1)


def grown(mask):
    """By one pixel each way."""
    for axis in (0, 1):
        mask = mask | np.roll(mask, 1, axis) | np.roll(mask, -1, axis)
    return mask
