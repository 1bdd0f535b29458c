"""Runs flextoe in a folder, and measures it."""

import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

FIXED_PRICE = '[[contract]]\nname = "Fixed"\nfixed = 100\n'


@dataclass
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:6.2f} s {self.megabytes:4.0f} MB"


@dataclass
class Desk:
    binary: Path
    folder: Path

    def put(self, name: str, text: str) -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    def output(self, arguments: str) -> str:
        command = [str(self.binary), "-q", *arguments.split()]
        return subprocess.check_output(command, cwd=self.folder, text=True)

    def run(self, arguments: str, exit_code: int = 0) -> Cost:
        """Fails on any other exit code, so that a job which stops early is never timed."""
        command = ["/usr/bin/time", "-f", "%M", str(self.binary), "-q", *arguments.split()]

        start = time.perf_counter()
        done = subprocess.run(
            command, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=False
        )
        seconds = time.perf_counter() - start

        if done.returncode != exit_code:
            raise RuntimeError(f"{arguments}: exit code {done.returncode}\n{done.stderr[-2000:]}")
        kilobytes = int(done.stderr.split()[-1])
        return Cost(seconds, kilobytes / 1024)
