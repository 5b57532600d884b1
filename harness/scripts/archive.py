#!/usr/bin/env python3
"""Builds the archive that SV-COMP asks of an entry: a ZIP with one top folder that holds the
verifier, its licence, a README and `smoketest.sh`, and that runs offline.
"""

import argparse
import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
TOP = "racedigest"


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=ROOT, text=True)


def build() -> Path:
    """Builds the analyzer for release, and gives its path."""
    lines = cargo("build", "--release", "-p", TOP, "--message-format=json").splitlines()
    return Path([path for line in lines if (path := json.loads(line).get("executable"))][-1])


def linked_crates() -> Iterator[dict[str, Any]]:
    """The crates of others that the analyzer is built from."""
    tree = cargo("tree", "-p", TOP, "--edges=normal", "--prefix=none", "--format={p}")
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    host = cargo("--version", "--verbose").split("host: ")[1].split()[0]
    metadata = cargo("metadata", "--format-version=1", f"--filter-platform={host}")
    for package in json.loads(metadata)["packages"]:
        if package["source"] and (package["name"], f"v{package['version']}") in used:
            yield package


def notices() -> str:
    """The licences of those crates, which must go with their code."""
    parts = []
    for crate in linked_crates():
        parts.append(f"==== {crate['name']} {crate['version']}: {crate['license']}\n")
        files = sorted(Path(crate["manifest_path"]).parent.glob("LICEN[CS]E*"))
        parts += [file.read_text(errors="replace") for file in files if file.is_file()]
    return "\n".join(parts)


def write(out: Path, binary: Path) -> None:
    contents = {
        TOP: binary.read_bytes(),
        "LICENSE": (ROOT / "LICENSE").read_bytes(),
        "LICENSE-THIRD-PARTY": notices().encode(),
        "toolinfo/racedigest.py": (ROOT / "harness/toolinfo/racedigest.py").read_bytes(),
    }
    for file in sorted((ROOT / "harness/archive").iterdir()):
        contents[file.name] = file.read_bytes()
    out.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in contents.items():
            # With ZipInfo's fixed date, the same files give the same archive.
            entry = zipfile.ZipInfo(f"{TOP}/{name}")
            entry.external_attr = (0o100755 if name in (TOP, "smoketest.sh") else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "out", nargs="?", type=Path, default=ROOT / "target/racedigest.zip", help="the ZIP to write"
    )
    parser.add_argument("--binary", type=Path, help="the analyzer to pack, in place of a new build")
    options = parser.parse_args()
    try:
        write(options.out, options.binary or build())
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
    print(options.out)


if __name__ == "__main__":
    main()
