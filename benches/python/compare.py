"""Prints the table of `docs/python.md`."""

import argparse
import importlib
import os
from pathlib import Path

MODULES = {
    "tree": "parsing",
    "transform": "parsing",
    "short": "matching",
    "extract": "logs",
    "spark": "logs",
    "threads": "parsing",
    "worst": "matching",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the corpora; without it, texts are generated")
    parser.add_argument("cases", nargs="*", help=", ".join(MODULES))
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(MODULES):
        parser.error(f"there is no case {unknown.pop()}")
    # One core for each, as `extract` has. They read these when they are imported.
    os.environ.update(POLARS_MAX_THREADS="1", OMP_NUM_THREADS="1")
    print("| Job | pegma | Peer | Its time | Times as fast |\n|---|--:|---|--:|--:|")
    for case in arguments.cases or MODULES:
        getattr(importlib.import_module(MODULES[case]), case)(arguments.data)


if __name__ == "__main__":
    main()
