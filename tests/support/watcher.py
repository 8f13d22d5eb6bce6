"""Runs `fibcheck watch`, and keeps the picture that its events give."""

import json
import queue
import signal
import subprocess
import threading
import time
from typing import Any, Callable, Dict, List, Sequence, Tuple

Event = Dict[str, Any]


class Watcher:
    def __init__(self, command: Sequence[str], **options: Any) -> None:
        self.process = subprocess.Popen([*command, "--json", "--stats"], stdin=subprocess.DEVNULL,
                                        stdout=subprocess.PIPE, text=True, **options)
        self.events: List[Event] = []
        # The findings that have diverged and not converged, by name and prefix.
        self.open: Dict[Tuple[str, str], Event] = {}
        self._lines: "queue.Queue[str]" = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        assert self.process.stdout
        with self.process.stdout as lines:
            for line in lines:
                self._lines.put(line)
        self._lines.put("")

    def _take(self, line: str) -> None:
        event = json.loads(line)
        self.events.append(event)
        if event["event"] == "diverged":
            assert self.open.setdefault((event["name"], event["prefix"]), event) is event, event
        elif event["event"] == "converged":
            del self.open[event["name"], event["prefix"]]

    def until(self, condition: Callable[[], object], seconds: float = 60) -> None:
        deadline = time.monotonic() + seconds
        while not condition():
            try:
                line = self._lines.get(timeout=max(0, deadline - time.monotonic()))
            except queue.Empty:
                line = ""
            assert line, f"waited in vain; open: {sorted(self.open)[:20]}; last: {self.events[-5:]}"
            self._take(line)

    def expect(self, kind: str) -> Event:
        """Waits for the next event of a kind."""
        seen = len(self.events)
        self.until(lambda: len(self.events) > seen and self.events[-1]["event"] == kind)
        return self.events[-1]

    def expect_open(self, *prefixes: str) -> None:
        self.until(lambda: {prefix for _, prefix in self.open} == set(prefixes))

    def of_kind(self, kind: str) -> List[Event]:
        return [event for event in self.events if event["event"] == kind]

    def stop(self) -> int:
        """Takes the last events too, and returns the exit status."""
        if self.process.returncode is None:
            self.process.send_signal(signal.SIGCONT)
            self.process.terminate()
            for line in iter(lambda: self._lines.get(timeout=60), ""):
                self._take(line)
        return self.process.wait()
