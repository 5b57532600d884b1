"""Lets BenchExec run racedigest: `<benchmark tool="toolinfo.racedigest">`."""

from pathlib import Path

from benchexec import result
from benchexec.tools.sv_benchmarks_util import (
    ILP32,
    LP64,
    get_data_model_from_task,
    get_non_witness_input_files,
    get_witness_options,
)
from benchexec.tools.template import BaseTool2, UnsupportedFeatureException

PROPERTY = "CHECK(init(main()),LTL(G!data-race))"

# racedigest gives its answer twice, and only the two together count.
ANSWERS = {
    (0, "verdict: true"): result.RESULT_TRUE_PROP,
    (1, "verdict: false(no-data-race)"): result.RESULT_FALSE_DATARACE,
    (3, "verdict: unknown"): result.RESULT_UNKNOWN,
}


class Tool(BaseTool2):
    """racedigest, a sound static data race analyzer for C with pthreads.

    Give it `--sv-comp` for the competition's assumptions, and `--witness witness.yml`
    for a violation witness. The data model is taken from the task, and so is a witness
    to validate.
    """

    def name(self) -> str:
        return "racedigest"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable("racedigest"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="racedigest"))

    def cmdline(
        self,
        executable: str,
        options: list[str],
        task: BaseTool2.Task,
        rlimits: BaseTool2.ResourceLimits,
    ) -> list[str]:
        if task.property_file and not is_about_races(Path(task.property_file)):
            raise UnsupportedFeatureException(
                f"racedigest checks only no-data-race, not {task.property_file}"
            )
        command = [executable, *options, *get_witness_options(options, task, ["--validate"])]
        model = get_data_model_from_task(task, {ILP32: "ILP32", LP64: "LP64"})
        if model and not any(option.startswith("--data-model") for option in options):
            command += ["--data-model", model]
        return [*command, "--", *get_non_witness_input_files(task)]

    def determine_result(self, run: BaseTool2.Run) -> str:
        verdicts = [line for line in run.output if line.startswith("verdict: ")]
        said = verdicts[-1].strip() if verdicts else ""
        return str(ANSWERS.get((run.exit_code.value, said), result.RESULT_ERROR))


def is_about_races(property_file: Path) -> bool:
    try:
        text = property_file.read_text(encoding="utf-8-sig", errors="replace")
    except OSError:
        # BenchExec reads a task's property before it asks us. Only its self-test makes up a name.
        return True
    return "".join(text.split()) == PROPERTY
