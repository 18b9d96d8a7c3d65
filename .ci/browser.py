"""Opens each kind of report in headless Chromium, at the width of a phone.

Usage: browser.py PEERPRICE
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

Json = dict[str, Any]

SCENARIOS = Path(__file__).resolve().parent.parent / "scenarios"
PHONE = {"width": 390, "height": 844, "deviceScaleFactor": 1, "mobile": False}
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
)
LAYOUT = """({
    drawn: [...document.querySelectorAll('figure')]
        .filter(figure => figure.querySelector('svg').getBoundingClientRect().height > 50 && figure.querySelector('text'))
        .map(figure => figure.id),
    overflows: document.documentElement.scrollWidth > innerWidth,
})"""


class Browser:
    """Speaks the DevTools protocol, which Chromium reads on descriptor 3 and answers on 4."""

    def __init__(self, profile: Path) -> None:
        sandbox = ["--no-sandbox"] if os.geteuid() == 0 else []
        command = ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 >/dev/null 2>&1 </dev/null', "sh", *FLAGS.split(), *sandbox]
        pipe = subprocess.PIPE
        self.process = subprocess.Popen([*command, f"--user-data-dir={profile}"], stdin=pipe, stdout=pipe)
        self.events: list[Json] = []
        self.session: Json = {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Runtime", "Log"):
            self.call(f"{domain}.enable")

    def send(self, method: str, **params: object) -> None:
        assert self.process.stdin
        message = {"id": 1, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()

    def receive(self) -> Json:
        assert self.process.stdout
        message = bytearray()
        while (byte := self.process.stdout.read(1)) != b"\0":
            message += byte or sys.exit("Chromium ended early")
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method: str, **params: object) -> Json:
        self.send(method, **params)
        while "id" not in (message := self.receive()):
            pass
        return dict(message["result"])

    def heard(self, method: str) -> list[Json]:
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, page: Path) -> None:
        self.events.clear()
        self.call("Page.navigate", url=page.as_uri())
        while not self.heard("Page.loadEventFired"):
            self.receive()

    def faults(self, page: Path, figures: set[str]) -> list[str]:
        self.call("Emulation.setDeviceMetricsOverride", **PHONE)
        self.open(page)
        layout = self.call("Runtime.evaluate", expression=LAYOUT, returnByValue=True)["result"]["value"]
        urls = {request["request"]["url"] for request in self.heard("Network.requestWillBeSent")}
        checks = {
            "a script error": self.heard("Runtime.exceptionThrown") or self.heard("Log.entryAdded"),
            "a request": urls - {page.as_uri(), "data:,"},
            "a missing figure": figures - set(layout["drawn"]),
            "sideways scrolling": layout["overflows"],
        }
        return [fault for fault, found in checks.items() if found]

    def close(self) -> None:
        self.session = {}
        self.send("Browser.close")
        self.process.wait()


REPORTS = {
    "run": (
        "scenarios/mixed.toml --set=rounds=12000 --set=requester.estimator=exact --labels=labels.csv",
        "utility bonus regret threshold accuracy cohort-pay cohort-effort cohort-accuracy estimates",
    ),
    "stress": ("scenarios/agreement.toml", "gains"),
    "sweep": ("scenarios/colluders.toml --set=rounds=500", "regret realised-utility final-bonus"),
    "audit": ("labels.csv", "scores estimates accuracy utility"),
}


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "scenarios").symlink_to(SCENARIOS)
        browser = Browser(folder / "profile")
        try:
            canary = folder / "canary.html"
            canary.write_text("<script>broken(</script><img src=absent.png><p style='width: 900px'>wide")
            if len(browser.faults(canary, {"absent"})) != 4:
                sys.exit("the checks miss a fault in a page that has them all")
            for command, (arguments, figures) in REPORTS.items():
                words = [sys.argv[1], command, *arguments.split(), f"--out={command}"]
                subprocess.run(words, cwd=folder, check=True, stdout=subprocess.DEVNULL)
                if faults := browser.faults(folder / command / "report.html", set(figures.split())):
                    sys.exit(f"the report of `{command}` has {', '.join(faults)}")
                print(f"{command}: sound")
        finally:
            browser.close()


if __name__ == "__main__":
    main()
