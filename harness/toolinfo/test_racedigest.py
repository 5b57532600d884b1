"""Drives the tool-info module through the real BenchExec and the `racedigest` on PATH.

BenchExec builds each command and judges each result. Only starting the command is left to
the test, since BenchExec's own executor needs cgroups.
"""

import subprocess
import sys
import tempfile
import unittest
from datetime import datetime
from pathlib import Path

from benchexec import model
from benchexec.benchexec import BenchExec
from benchexec.tools.template import BaseTool2, UnsupportedFeatureException
from benchexec.util import ProcessExitCode

PROGRAM = """
int pthread_create(unsigned long *, const void *, void *(*)(void *), void *);
int shared, own;
void *worker(void *unused) { shared = 1; return 0; }
int main(void) {
  unsigned long thread;
  pthread_create(&thread, 0, worker, 0);
  if (sizeof(long) == 8) shared = 2; else own = 2;
  return 0;
}
"""

TASK = """
format_version: '2.0'
input_files: {source}
properties:
  - property_file: property.prp
    expected_verdict: {expected}
options: {{language: C, data_model: {data_model}}}
"""

BENCHMARK = """<?xml version="1.0"?>
<benchmark tool="toolinfo.racedigest" timelimit="60 s">
  <option name="--sv-comp"/>
  <rundefinition name="default"/>
  <rundefinition name="static"><option name="--explore">off</option></rundefinition>
  <tasks><include>*.yml</include><propertyfile>property.prp</propertyfile></tasks>
</benchmark>
"""


class ToolInfoTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.write("program.c", PROGRAM)
        self.write("broken.c", "This is no C.")
        self.write("benchmark.xml", BENCHMARK)
        for name, source, expected, data_model in [
            ("broken", "broken.c", "true", "LP64"),
            ("narrow", "program.c", "true", "ILP32"),
            ("wide", "program.c", "false", "LP64"),
        ]:
            task = TASK.format(source=source, expected=expected, data_model=data_model)
            self.write(f"{name}.yml", task)

    def write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text)

    def load(self, formula: str) -> model.Benchmark:
        self.write("property.prp", f"CHECK( init(main()), LTL({formula}) )\n")
        path = str(self.folder / "benchmark.xml")
        arguments = ["--no-container", "--outputpath", f"{self.folder}/", path]
        config = BenchExec().create_argument_parser().parse_args(arguments)
        benchmark = model.Benchmark(path, config, datetime.now())
        benchmark.executable = benchmark.tool.executable(BaseTool2.ToolLocator(use_path=True))
        Path(benchmark.log_folder).mkdir()
        return benchmark

    def execute(self, run: model.Run) -> tuple[str, str]:
        with Path(run.log_file).open("w") as log:
            # BenchExec skips the six lines that its executor writes first.
            log.write("\n" * 6)
            log.flush()
            ended = subprocess.run(run.cmdline(), stdout=log, stderr=log, check=False)
        run.set_result({"exitcode": ProcessExitCode.create(value=ended.returncode)})
        return run.status, run.category

    def test_every_answer_is_read_under_the_tasks_data_model(self) -> None:
        default, static = self.load("G ! data-race").run_sets
        self.assertEqual(
            [self.execute(run) for run in [*default.runs, static.runs[2]]],
            [
                ("ERROR (2)", "error"),
                ("true", "correct"),
                ("false(no-data-race)", "correct"),
                ("unknown", "unknown"),
            ],
        )

    def test_the_version_is_found(self) -> None:
        benchmark = self.load("G ! data-race")
        self.assertRegex(benchmark.tool.version(benchmark.executable), r"^\d+\.\d+\.\d+$")

    def test_another_property_is_refused(self) -> None:
        run = self.load("G ! overflow").run_sets[0].runs[0]
        with self.assertRaisesRegex(UnsupportedFeatureException, "only no-data-race"):
            run.cmdline()

    def test_benchexecs_own_check_finds_nothing_unsupported(self) -> None:
        check = ["benchexec.test_tool_info", "toolinfo.racedigest", "--no-container"]
        ended = subprocess.run(
            [sys.executable, "-m", *check],
            cwd=Path(__file__).parents[1],
            capture_output=True,
            text=True,
            check=True,
        )
        self.assertIn("Command line SV-Benchmarks task", ended.stderr + ended.stdout)
        self.assertNotRegex(ended.stderr, "Traceback|does not support")
