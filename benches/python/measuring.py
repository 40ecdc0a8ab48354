"""Timing, and the inputs."""

import json
import random
import statistics
import time
from collections.abc import Callable
from pathlib import Path

Job = Callable[[], object]


def medians(jobs: dict[str, Job], rounds: int = 5) -> dict[str, float]:
    """Seconds for each job. They take turns, so that a busy moment is shared."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(all) for name, all in times.items()}


def report(case: str, ours: float, peer: str, theirs: float, per: int = 1) -> None:
    def show(seconds: float) -> str:
        return f"{seconds / per * 1e9:,.0f} ns" if per > 1 else f"{seconds * 1e3:,.1f} ms"

    print(f"| {case} | {show(ours)} | {peer} | {show(theirs)} | {theirs / ours:.2f} |", flush=True)


def documents(corpora: Path | None) -> dict[str, bytes]:
    if corpora:
        return {path.name: path.read_bytes() for path in sorted(corpora.glob("*.json"))}
    rng = random.Random(1)
    rows = [
        {"id": n, "name": f"usér {n}", "at": [rng.random(), rng.random()], "new": n % 2 == 0}
        for n in range(8000)
    ]
    return {"generated JSON": json.dumps(rows, ensure_ascii=False).encode()}


def log_lines(corpora: Path | None) -> list[str]:
    """A million, made of ten thousand."""
    if corpora:
        lines = (corpora / "access.log").read_text(encoding="utf-8").splitlines()
    else:
        lines = [
            f"10.0.{n % 251}.{n % 241} - - [17/May/2015:10:05:{n % 60:02} +0000] "
            f'"GET /{"path/" * (n % 9)}{n}.html HTTP/1.1" 200 {n * 7} "-" "{"Agent/1.0 " * 12}"'
            for n in range(10_000)
        ]
    return (lines * (1_000_000 // len(lines) + 1))[:1_000_000]
