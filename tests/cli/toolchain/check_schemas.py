"""Prints each disagreement between the tools on PATH and their JSON Schemas.

Usage: check_schemas.py CHECKOUT
"""

import json
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jsonschema import Draft7Validator

Descriptor = dict[str, Any]

MISTAKES: list[Descriptor] = [{"no_such_key": 1}, {"version": 2}, {"duration": -1}, {"duration": "long"}]


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def good_descriptors(checkout: Path, name: str) -> Iterator[tuple[str, Descriptor]]:
    yield "the defaults", tomllib.loads(output_of(f"cc-{name}", "--dump-config"))
    for folder in ("configs", "examples"):
        for file in sorted((checkout / folder / name).glob("*.toml")):
            yield str(file), tomllib.loads(file.read_text(encoding="utf-8"))


def main() -> None:
    for name in ("render", "resgen", "orbit", "analyze", "pitchvis"):
        schema = json.loads(output_of(f"cc-{name}", "--describe", "schema"))
        Draft7Validator.check_schema(schema)
        validator = Draft7Validator(schema)
        for source, descriptor in good_descriptors(Path(sys.argv[1]), name):
            for error in validator.iter_errors(descriptor):
                print(f"cc-{name}: {source}: {list(error.path)}: {error.message}")
        for mistake in MISTAKES:
            if validator.is_valid(mistake):
                print(f"cc-{name}: the schema passes {mistake}")


if __name__ == "__main__":
    main()
