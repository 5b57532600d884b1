"""Answers racedigest-bench's questions to BenchExec's tool-info modules.

One process serves all runs of a command. Standard input is a socket, on which each question and
each answer is a line of JSON. `module.rs` is the other side.
"""

import importlib
import json
import os
import signal
import socket
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from benchexec.tools.template import BaseTool2

Json = dict[str, Any]

# Each loaded module's tool and executable.
loaded: list[tuple[Any, str]] = []


def find_executable(tool: "BaseTool2", directory: str | None) -> Path:
    from benchexec import tooladapter
    from benchexec.tools.template import BaseTool2

    anywhere = BaseTool2.ToolLocator(use_path=True, use_current=True)
    if directory is None:
        return Path(tool.executable(anywhere))
    if not isinstance(tool, tooladapter.Tool1To2):
        return Path(tool.executable(BaseTool2.ToolLocator(tool_directory=directory)))
    # A module of BenchExec's first interface refuses a folder, and looks on PATH.
    path = os.environ.get("PATH", os.defpath)
    os.environ["PATH"] = directory + os.pathsep + path
    try:
        return Path(tool.executable(anywhere))
    finally:
        os.environ["PATH"] = path


def load(question: Json) -> Json:
    from benchexec import tooladapter

    sys.path.append(question["config_dir"])
    module = importlib.import_module(question["module"])
    tool = tooladapter.adapt_to_current_version(module.Tool())
    directory = question["directory"] if question["has_directory"] else None
    executable = str(find_executable(tool, directory).absolute())
    version = tool.version(executable)
    environment = tool.environment(executable)
    kept = environment.get("keepEnv")
    variables = {key: os.environ[key] for key in kept or {} if key in os.environ}
    variables.update(environment.get("newEnv", {}))
    for key, suffix in environment.get("additionalEnv", {}).items():
        variables[key] = os.environ.get(key, "") + suffix
    loaded.append((tool, executable))
    return {
        "id": len(loaded) - 1,
        "version": str(version or ""),
        "files": [executable, module.__file__],
        "working_directory": str(tool.working_directory(executable)),
        "environment": {"is_fresh": kept is not None, "variables": variables},
    }


def command(question: Json) -> list[str]:
    from benchexec.tools.template import BaseTool2

    tool, executable = loaded[question["id"]]
    task = BaseTool2.Task.with_files(
        question["inputs"], property_file=question["property"], options=question["task_options"]
    )
    limits = BaseTool2.ResourceLimits(
        cputime=question["cpu_s"],
        cputime_hard=question["cpu_s"],
        walltime=question["wall_s"],
        memory=question["memory_bytes"],
    )
    return [str(word) for word in tool.cmdline(executable, question["options"], task, limits)]


def result(question: Json) -> Json:
    from benchexec.tools.template import BaseTool2
    from benchexec.util import ProcessExitCode

    tool, _ = loaded[question["id"]]
    with Path(question["output"]).open(encoding="utf-8", errors="ignore") as file:
        output = BaseTool2.RunOutput(file.readlines())
    exit_code = ProcessExitCode.create(value=question["code"], signal=question["signal"])
    run = BaseTool2.Run(question["command"], exit_code, output, question["termination"])
    values = [tool.get_value_from_output(output, name) for name in question["columns"]]
    return {
        "status": str(tool.determine_result(run) or "ERROR"),
        "columns": [None if value is None else str(value) for value in values],
    }


def answer(question: Json) -> Json:
    try:
        os.chdir(question["directory"])
        ask = {"load": load, "command": command, "result": result}[question["ask"]]
        return {"Ok": ask(question)}
    # Modules also give up with sys.exit.
    except (Exception, SystemExit) as error:
        return {"Err": f"{type(error).__name__}: {' '.join(str(error).split())}"}


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # An empty entry would follow us into each run's folder.
    sys.path[:] = [entry or str(Path.cwd()) for entry in sys.path]
    channel = socket.socket(fileno=os.dup(0)).makefile("rwb")
    # Neither a module nor a program that it starts may read our questions.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for line in channel:
        channel.write(json.dumps(answer(json.loads(line))).encode() + b"\n")
        channel.flush()
    for tool, _ in loaded:
        tool.close()


if __name__ == "__main__":
    main()
