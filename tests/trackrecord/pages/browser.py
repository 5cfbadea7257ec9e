"""Headless Chromium, driven over a pair of pipes with the DevTools protocol."""

import base64
import json
import os
import select
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import pytest

_FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--remote-debugging-pipe", "--hide-scrollbars"),
    *("--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
]
_PATIENCE_S = 180
_KEYS = {"Tab": (9, ""), "Enter": (13, "\r"), "/": (191, "/")}
_FIND = """Boolean(window.target = [...document.querySelectorAll("a[href], button, summary")].find(each =>
    each.checkVisibility() && each.innerText.includes(%s) && (each.closest("tr") ?? each).innerText.includes(%s)))"""
_CENTRE = """{ target.scrollIntoView({block: "center"});
    const box = target.getClientRects()[0]; [box.x + box.width / 2, box.y + box.height / 2] }"""
_LEAVING = """if (!%s.matches("summary, [href^='#'], [data-copy]")) delete document.body.dataset.ready"""


@dataclass
class Visit:
    dom: str
    """The visible text."""
    console: list[str]
    requests: list[str]
    """Everything asked for, apart from the page itself and data within it."""


class Browser:
    def __init__(self, process):
        self._process, self._buffer, self._events, self._calls, self._session = process, b"", [], 0, {}
        target = self._call("Target.createTarget", url="about:blank")
        self._session = self._call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self._call(f"{domain}.enable")

    def visit(self, path, width=1240, height=900):
        self._call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)
        self._events.clear()
        url = path if isinstance(path, str) else path.absolute().as_uri()
        assert "errorText" not in self._call("Page.navigate", url=url), url
        return self.seen()

    def click(self, words, within=""):
        """With the mouse, on the first link, button or fold that shows `words`, in a row that shows `within`."""
        self._target(words, within)
        x, y = self.evaluate(_CENTRE)
        return self._activate(
            lambda: [
                self._call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)
                for kind in ("mousePressed", "mouseReleased")
            ],
            "target",
        )

    def reach_by_keyboard(self, words, within=""):
        """The same, with Tab and Enter."""
        self._target(words, within)
        for _ in range(400):
            self.press("Tab")
            if self.evaluate("document.activeElement === target"):
                assert self.evaluate("getComputedStyle(target).outlineStyle") != "none", "the focus does not show"
                return self.enter()
        raise AssertionError(f"Tab does not reach {words!r}")

    def enter(self):
        return self._activate(lambda: self.press("Enter"), "document.activeElement")

    def press(self, key):
        code, text = _KEYS[key]
        self._call("Input.dispatchKeyEvent", type="keyDown", key=key, windowsVirtualKeyCode=code, text=text)
        self._call("Input.dispatchKeyEvent", type="keyUp", key=key, windowsVirtualKeyCode=code)

    def type(self, text):
        self._call("Input.insertText", text=text)

    def _target(self, words, within):
        assert self.evaluate(_FIND % (json.dumps(words), json.dumps(within))), f"nothing to press shows {words!r}"

    def _activate(self, act, element):
        """Where that leads to another page, this one must not be taken for it."""
        self.evaluate(_LEAVING % element)
        act()
        return self.seen()

    def seen(self):
        """The page once it is ready, with all that was said and asked for since `visit`."""
        deadline, url = time.monotonic() + _PATIENCE_S, None
        while not url and not self._console():
            assert time.monotonic() < deadline, "the page never got ready"
            time.sleep(0.05)
            with suppress(AssertionError):  # a page that is being left answers with an error
                url = self.evaluate("document.body?.dataset.ready && location.href")
        asked = [
            event["params"]["request"]["url"]
            for event in self._events
            if event["method"] == "Network.requestWillBeSent"
        ]
        requests = [each for each in asked if each != url and not each.startswith(("data:", "blob:"))]
        return Visit(self.evaluate("document.body.innerText"), self._console(), requests)

    def evaluate(self, script):
        answer = self._call("Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def screenshot(self):
        return base64.b64decode(self._call("Page.captureScreenshot")["data"])

    def printed(self):
        return base64.b64decode(self._call("Page.printToPDF", paperWidth=8.27, paperHeight=11.69)["data"])

    def _console(self):
        spoken = (
            "Runtime.consoleAPICalled",
            "Runtime.exceptionThrown",
            "Log.entryAdded",
            "Page.javascriptDialogOpening",
        )
        return [json.dumps(event["params"])[:500] for event in self._events if event["method"] in spoken]

    def _call(self, method, **params):
        self._calls += 1
        message = {"id": self._calls, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != self._calls:
            self._events.append(answer)
        assert "error" not in answer, answer
        return answer["result"]

    def _receive(self):
        while b"\0" not in self._buffer:
            assert select.select([self._process.stdout], [], [], _PATIENCE_S)[0], "Chromium does not answer"
            arrived = self._process.stdout.read(1 << 20)
            assert arrived, "Chromium has ended"
            self._buffer += arrived
        message, _, self._buffer = self._buffer.partition(b"\0")
        return json.loads(message)


@contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not on PATH")
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # Chromium wants the pipes as descriptors 3 and 4.
        line = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program, *_FLAGS, *as_root]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        with subprocess.Popen([*line, f"--user-data-dir={profile}"], **pipes) as process:
            try:
                yield Browser(process)
            finally:
                process.terminate()


def visit(path):
    with chromium() as browser:
        return browser.visit(path)
