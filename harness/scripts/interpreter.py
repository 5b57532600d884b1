#!/usr/bin/env python3
"""Measures the explorer's interpreter beside a native build at -O0, in CPU time.

Each kernel is a race-free loop in a thread. With `--explore confirm` the explorer samples it in
vain, and says how many steps that took in all and in one whole run. Takes the best of some rounds.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

KERNELS = {
    "arithmetic": "sum = sum * 31 + (i ^ sum >> 7);",
    "calls": "sum = mix(sum, i);",
    "shared memory": "table[i % 256] += table[i * 7 % 256] + i;",
    "mutex": "pthread_mutex_lock(&mutex); table[0] += i; pthread_mutex_unlock(&mutex);",
}

# A proof cannot try every size that `getpid` may give, and so leaves all the time to the samplers.
PROGRAM = """\
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
unsigned table[256];

unsigned mix(unsigned a, unsigned b) { return a * 31 + b; }

void *work(void *unused) {
    unsigned sum = 0;
    for (unsigned i = 0; i < ITERATIONS; i++) { KERNEL }
    table[0] = sum;
    return 0;
}

int main(void) {
    pthread_t thread;
    free(malloc(getpid()));
    if (pthread_create(&thread, 0, work, 0)) return 1;
    pthread_join(thread, 0);
    table[0] = 0;
}
"""

INTERPRETED_ITERATIONS = 50_000
NATIVE_ITERATIONS = 100_000_000
UNKNOWN = 3


def run(command: Sequence[str | Path], expected: int = 0) -> tuple[float, str]:
    """The CPU seconds of a command, and what it has printed."""
    with tempfile.TemporaryFile("w+") as output:
        try:
            process = subprocess.Popen(command, stdout=output, stderr=output)
        except OSError as error:
            sys.exit(f"cannot run {command[0]}: {error.strerror}")
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if process.returncode != expected:
        sys.exit(f"{command[0]} ended with {process.returncode}:\n{text[-2000:]}")
    return usage.ru_utime + usage.ru_stime, text


def measure(source: Path, racedigest: str, rounds: int) -> tuple[float, float, float]:
    """The steps of one iteration, the steps a second, and the native seconds of one iteration."""
    flags = ["--digests", "none", "--explore", "confirm", f"-DITERATIONS={INTERPRETED_ITERATIONS}"]
    seconds, report = min(run([racedigest, *flags, source], UNKNOWN) for _ in range(rounds))
    counts = re.search(r"in (\d+) steps of sampling \(its longest whole run took (\d+)\)", report)
    if not counts:
        sys.exit(f"{racedigest} has not said how many steps it took:\n{report[-2000:]}")
    total, longest = map(int, counts.groups())
    native = source.with_suffix("")
    run(["cc", "-O0", "-pthread", f"-DITERATIONS={NATIVE_ITERATIONS}", "-o", native, source])
    native_seconds = min(run([native])[0] for _ in range(rounds))
    return longest / INTERPRETED_ITERATIONS, total / seconds, native_seconds / NATIVE_ITERATIONS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("racedigest", nargs="?", default="racedigest", help="a release binary")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    print("| kernel | steps an iteration | million steps a second | interpreted | native | ratio |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "kernel.c")
        for name, kernel in KERNELS.items():
            source.write_text(PROGRAM.replace("KERNEL", kernel))
            steps, rate, native = measure(source, options.racedigest, options.rounds)
            interpreted = steps / rate
            print(
                f"| {name} | {steps:.0f} | {rate / 1e6:.0f} | {interpreted * 1e9:.0f} ns "
                f"| {native * 1e9:.1f} ns | {interpreted / native:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
