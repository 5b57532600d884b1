#!/usr/bin/env python3
"""Measures what the harness itself costs. Both commands take the best of several rounds.

xargs TASKS...   `run` beside the same analyzer commands under `xargs -P`
growth           time and memory of `run` with a mock verifier, at ten times as many runs
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

MOCK_CONFIGS = 14

MOCK_TASK = """format_version: '2.0'
input_files: input.c
properties:
  - property_file: ../properties/no-data-race.prp
    expected_verdict: true
"""


@dataclass(frozen=True, order=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.wall_s:8.2f} s wall {self.cpu_s:8.2f} s CPU"


def measure(command: Sequence[str | Path], allowed: Sequence[int] = (0,)) -> Cost:
    """Runs a command; its CPU time and peak include the processes that it waited for."""
    with tempfile.TemporaryFile("w+") as errors:
        started = time.monotonic()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.monotonic() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in allowed:
            errors.seek(0)
            sys.exit(f"{command[0]} ended with {process.returncode}:\n{errors.read()[-2000:]}")
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def beside_xargs(options: argparse.Namespace, scratch: Path) -> None:
    run = ["racedigest-bench", "run", *options.tasks, "--config", "paper"]
    commands = scratch / "commands"
    commands.write_bytes(subprocess.check_output([*run, "--dry-run"]))
    # xargs adds each line's words to `racedigest`, so the lines lose their first word.
    lines = [line.split(b" ", 1)[1] for line in commands.read_bytes().splitlines(keepends=True)]
    commands.write_bytes(b"".join(lines))
    xargs = ["xargs", "-a", str(commands), "-L1", f"-P{options.jobs}", "racedigest"]
    ours, theirs = [], []
    for number in range(options.rounds):
        # 123 says that some command did not exit with 0, as for every `unknown`.
        theirs.append(measure(xargs, allowed=(0, 123)))
        ours.append(measure([*run, f"--jobs={options.jobs}", "--out", scratch / str(number)]))
    print(f"{len(lines)} runs, {options.jobs} at a time")
    print(f"xargs -P         {min(theirs)}")
    print(f"racedigest-bench {min(ours)}")
    print(f"ratio of wall times: {min(ours).wall_s / min(theirs).wall_s:.2f}")


def lay_out_mock(folder: Path, tasks: int) -> None:
    files = {"suite/properties/no-data-race.prp": "CHECK( init(main()), LTL(G ! data-race) )"}
    for number in range(tasks):
        files[f"suite/{number // 100}/input.c"] = "int main(void) {}"
        files[f"suite/{number // 100}/{number}.yml"] = MOCK_TASK
    for number in range(MOCK_CONFIGS):
        files[f"configs/{number}.yml"] = "command: [echo, 'TRUE', '{inputs}']\nrace_free: ^TRUE"
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def growth(options: argparse.Namespace, scratch: Path) -> None:
    for tasks in (options.tasks, options.tasks * 10):
        folder = scratch / str(tasks)
        lay_out_mock(folder, tasks)
        run = ["racedigest-bench", "run", f"{folder}/suite", f"--config={folder}/configs"]
        cost = min(
            measure([*run, f"--jobs={options.jobs}", f"--out={folder}/out-{number}"])
            for number in range(options.rounds)
        )
        print(f"{tasks * MOCK_CONFIGS:8} runs {cost} {cost.peak_mb:8.1f} MB peak", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--bin", type=Path, default="target/release", help="searched before PATH")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--rounds", type=int, default=3)
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("xargs")
    command.add_argument("tasks", nargs="+", help="task files, set files or folders")
    command.set_defaults(benchmark=beside_xargs)
    command = commands.add_parser("growth")
    command.add_argument("--tasks", type=int, default=1029, help="tasks in the smaller suite")
    command.set_defaults(benchmark=growth)
    options = parser.parse_args()
    os.environ["PATH"] = f"{options.bin.resolve()}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as scratch:
        try:
            options.benchmark(options, Path(scratch))
        except FileNotFoundError as error:
            sys.exit(f"cannot find {error.filename}; run `cargo build --release`, or give --bin")
        except subprocess.CalledProcessError as error:
            sys.exit(error.returncode)


if __name__ == "__main__":
    main()
