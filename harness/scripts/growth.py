#!/usr/bin/env python3
"""Writes race-free programs that grow in one dimension each, for `racedigest-bench speed`."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path

# Without directives, so that the time is the analyzer's and not the preprocessor's.
PRELUDE = """\
typedef unsigned long pthread_t;
typedef union { char size[40]; long align; } pthread_mutex_t;
int pthread_create(pthread_t *, void *, void *(*)(void *), void *);
int pthread_join(pthread_t, void **);
int pthread_mutex_lock(pthread_mutex_t *);
int pthread_mutex_unlock(pthread_mutex_t *);
int __VERIFIER_nondet_int(void);
pthread_mutex_t m;
int g;
"""


def locked(mutex: str, statement: str) -> str:
    return f"pthread_mutex_lock(&{mutex}); {statement} pthread_mutex_unlock(&{mutex});"


def program(declarations: Iterable[str], bodies: list[str], instances: int) -> str:
    """One thread function for each body; `main` starts each so often, and joins them all."""
    lines = [PRELUDE, *declarations]
    lines += [f"void *run{i}(void *arg) {{\n{body}\nreturn 0; }}" for i, body in enumerate(bodies)]
    starts = [i for i in range(len(bodies)) for _ in range(instances)]
    lines.append("int main(void) {")
    lines += [f"pthread_t t{t}; pthread_create(&t{t}, 0, run{i}, 0);" for t, i in enumerate(starts)]
    lines += [f"pthread_join(t{t}, 0);" for t in range(len(starts))]
    return "\n".join([*lines, "return g; }\n"])


def functions(n: int) -> str:
    """A call tree in which each function has two callees."""

    def function(i: int) -> str:
        calls = " ".join(f"f{j}(x + 1);" for j in (2 * i + 1, 2 * i + 2) if j < n)
        return f"void f{i}(int x) {{ {locked('m', 'g = x;')} {calls} }}"

    return program(map(function, reversed(range(n))), ["f0(0);"], 2)


def threads(n: int) -> str:
    return program([], [locked("m", "g++;")] * n, 1)


def variables(n: int) -> str:
    body = "\n".join(locked("m", f"g{i}++;") for i in range(n))
    return program((f"int g{i};" for i in range(n)), [body], 2)


def locks(n: int) -> str:
    body = "\n".join(locked(f"m{i}", f"g{i}++;") for i in range(n))
    return program((f"int g{i}; pthread_mutex_t m{i};" for i in range(n)), [body], 2)


def conditional_locks(n: int) -> str:
    """Each site takes its own mutex or not, and all are released at the end: 2^n locksets."""
    take = [
        f"int c{i} = __VERIFIER_nondet_int(); if (c{i}) pthread_mutex_lock(&m{i});"
        for i in range(n)
    ]
    release = [f"if (c{i}) pthread_mutex_unlock(&m{i});" for i in reversed(range(n))]
    body = "\n".join([*take, locked("m", "g++;"), *release])
    return program((f"pthread_mutex_t m{i};" for i in range(n)), [body], 2)


DIMENSIONS: dict[str, Callable[[int], str]] = {
    "functions": functions,
    "threads": threads,
    "globals": variables,
    "locks": locks,
    "conditional-locks": conditional_locks,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write the programs")
    parser.add_argument("--sizes", type=int, nargs="+", default=[10, 100, 1000])
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for name, generate in DIMENSIONS.items():
        for size in options.sizes:
            (options.folder / f"{name}-{size}.c").write_text(generate(size))


if __name__ == "__main__":
    main()
