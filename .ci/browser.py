"""Opens each kind of report in headless Chromium, at the widths of a phone and of a laptop.

Usage: browser.py PEERPRICE
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

Json = dict[str, Any]

SCENARIOS = Path(__file__).resolve().parent.parent / "scenarios"
WIDTHS = (390, 1200)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
)
LAYOUT = """({
    drawn: [...document.querySelectorAll('figure')]
        .filter(figure => figure.querySelector('svg').getBoundingClientRect().height > 50 && figure.querySelector('text'))
        .map(figure => figure.id),
    overflows: document.documentElement.scrollWidth > innerWidth,
    clipped: [...document.querySelectorAll('svg text')].some(text => {
        const [inner, outer] = [text, text.ownerSVGElement].map(element => element.getBoundingClientRect());
        return inner.width > 0 && (inner.left < outer.left - 1 || inner.right > outer.right + 1);
    }),
    overlapping: [...document.querySelectorAll('svg')].flatMap(svg => {
        const texts = [...svg.querySelectorAll('text')].filter(text => text.textContent.trim());
        const boxes = texts.map(text => text.getBoundingClientRect());
        const meet = (one, other) => Math.min(one.right, other.right) - Math.max(one.left, other.left) > 1
            && Math.min(one.bottom, other.bottom) - Math.max(one.top, other.top) > 3;
        return texts.filter((_, index) => boxes.slice(0, index).some(box => meet(box, boxes[index])));
    }).map(text => text.textContent.trim()),
    columns: [...document.querySelectorAll('th')]
        .filter(heading => [...heading.closest('table').rows].every(row =>
            row.cells[heading.cellIndex].getBoundingClientRect().right
                <= Math.min(innerWidth, heading.closest('div').getBoundingClientRect().right) + 1))
        .map(heading => heading.textContent),
    answers: document.querySelector('.conclusion')?.getBoundingClientRect().bottom < innerHeight / 2,
    title: document.querySelector('h1').textContent,
    backticks: [...document.querySelectorAll('li, figcaption, th, td')].some(part => part.textContent.includes('`')),
})"""


class Report(NamedTuple):
    """A command, and what its report must show."""

    command: str
    subject: str
    figures: str
    # The columns that must be in view without scrolling sideways.
    columns: tuple[str, ...] = ()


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

    def faults(self, page: Path, report: Report, width: int) -> list[str]:
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=844, deviceScaleFactor=1, mobile=False)
        self.open(page)
        layout = self.call("Runtime.evaluate", expression=LAYOUT, returnByValue=True)["result"]["value"]
        urls = {request["request"]["url"] for request in self.heard("Network.requestWillBeSent")}
        checks = {
            "a script error": self.heard("Runtime.exceptionThrown") or self.heard("Log.entryAdded"),
            "a request": urls - {page.as_uri(), "data:,"},
            "a missing figure": set(report.figures.split()) - set(layout["drawn"]),
            "sideways scrolling": layout["overflows"],
            "text cut off in a figure": layout["clipped"],
            f"labels that overlap, {layout['overlapping']}": layout["overlapping"],
            "a column out of view": set(report.columns) - set(layout["columns"]),
            "no answer at the top of its first screen": not layout["answers"],
            "a title without its subject": report.subject not in layout["title"],
            "a Markdown mark": layout["backticks"],
        }
        return [fault for fault, found in checks.items() if found]

    def close(self) -> None:
        self.session = {}
        self.send("Browser.close")
        self.process.wait()


SMALL = "--set=rounds=100 --set=replications=2"
REPORTS = (
    Report(
        "run scenarios/mixed.toml --set=rounds=12000 --set=replications=2 --set=requester.estimator=exact "
        "--labels=labels.csv",
        "mixed",
        "utility bonus regret threshold accuracy cohort-pay cohort-effort cohort-accuracy votes estimates",
    ),
    Report(f"run scenarios/individuals.toml {SMALL}", "individuals", "utility-by-key-1 effort-by-key-1"),
    Report("run scenarios/dearer.toml --set=replications=2 --set=requester.learner=robust", "dearer", "bonus regret"),
    Report(
        "run scenarios/uneven.toml --set=rounds=2000 --set=replications=2 --set=requester.screening=true",
        "uneven",
        "cohort-pay",
    ),
    Report("audit labels.csv", "labels.csv", "votes scores estimates accuracy utility"),
    Report(f"stress scenarios/agreement.toml {SMALL}", "agreement", "gains", ("gain per round", "verdict")),
    Report(f"sweep scenarios/colluders.toml {SMALL}", "colluders", "regret realised-utility final-bonus"),
    Report(
        f"sweep scenarios/spot-checks.toml {SMALL} --vary=payment.rule=dg13,output-agreement",
        "spot-checks",
        "best-gain exploitability",
        ("best gain", "verdict"),
    ),
    Report(f"sweep scenarios/agreement.toml {SMALL} --to=copy-ring --vary=stress.coalition=2,5,10", "agreement", "best-gain"),
    Report(f"compare scenarios/agreement.toml {SMALL}", "agreement", "spend utility utility-2 collusion noise"),
    Report(f"evolve scenarios/tipping.toml {SMALL} --generations=20", "tipping", "shares simplex invasions replicator"),
    Report(f"trace scenarios/agreement.toml {SMALL} --worker=0", "agreement", "utility"),
)
CANARY = """<script>broken(</script><img src=absent.png><h1>A page</h1><li>`code`</li>
<svg width=9><text y=20>cut off</text><text y=22>over it</text></svg>
<div><table><tr><th style='min-width: 1300px'>wide<th>verdict</table></div>"""
FAULTS = 10


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "scenarios").symlink_to(SCENARIOS)
        browser = Browser(folder / "profile")
        try:
            canary = folder / "canary.html"
            canary.write_text(CANARY)
            if len(browser.faults(canary, Report("", "absent", "absent", ("verdict",)), WIDTHS[0])) != FAULTS:
                sys.exit("the checks miss a fault in a page that has them all")
            for index, report in enumerate(REPORTS):
                words = [sys.argv[1], *report.command.split(), f"--out={index}"]
                subprocess.run(words, cwd=folder, check=True, stdout=subprocess.DEVNULL)
                for width in WIDTHS:
                    if faults := browser.faults(folder / str(index) / "report.html", report, width):
                        sys.exit(f"at {width} pixels, the report of `{report.command}` has {', '.join(faults)}")
                print(f"{words[1]} of {report.subject}: sound")
        finally:
            browser.close()


if __name__ == "__main__":
    main()
