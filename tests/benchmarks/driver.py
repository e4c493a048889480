"""Time whole processes side by side: python tests/benchmarks/driver.py [--help]

Prints the tables of docs/performance.md, and exits 1 if a target is missed. Needs a POSIX system.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from shapes import SHAPES, documents, is_right

SIZES = {"30 KB": 30_000, "1 MB": 1_000_000, "10 MB": 10_000_000, "100 MB": 100_000_000}
QUICK = "keyed", "labels", "one_line"
# These have always been held against Git on the keyed list, and the rest against Git on their own.
EARLIER = "unkeyed", "deep", "prose", "one_text", "one_line", "shuffled", "reindented"
DRIVER = [str(Path(sys.executable).with_name("gitot-driver")), "O", "A", "B", "7", "strings.xml"]
GIT = ["git", "merge-file", "A", "O", "B"]
PYTHON = [sys.executable, "-c", "pass"]
XMLDIFF = [
    *(sys.executable, "-c"),
    "from xmldiff.main import diff_files; diff_files('O', 'A'); diff_files('O', 'B')",
]
# A child's peak memory starts from its parent's, so a small process does the starting.
LAUNCHER = """
import os, signal, sys, time
quiet = [(os.POSIX_SPAWN_OPEN, n, os.devnull, os.O_WRONLY, 0) for n in (1, 2)]
began = time.perf_counter()
pid = os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ, file_actions=quiet)
signal.signal(signal.SIGALRM, lambda *_: os.kill(pid, signal.SIGKILL))
signal.alarm(int(sys.argv[1]))
_, status, usage = os.wait4(pid, 0)
print(time.perf_counter() - began, usage.ru_maxrss, os.waitstatus_to_exitcode(status))
"""


def run(command, folder, limit):
    """Seconds, peak bytes and exit status."""
    shutil.copy(folder / "ours", folder / "A")
    launch = [sys.executable, "-S", "-c", LAUNCHER, str(limit), *command]
    seconds, peak, status = subprocess.check_output(launch, cwd=folder).split()
    return float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024), int(status)


def measure(shape, size, xmldiff_limit):
    base, ours, theirs, expected = documents(shape, size)
    best = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, content in (("O", base), ("ours", ours), ("B", theirs)):
            (folder / file).write_bytes(content)
        for _ in range(20 if size < 100_000 else 3 if size < 5_000_000 or shape in QUICK else 1):
            # One slow run of Git would flatter gitot.
            for label, command in (("python", PYTHON), *[("git", GIT)] * 3, ("gitot", DRIVER)):
                result = run(command, folder, 600)
                best[label] = min(best.get(label, result), result)
            if not is_right(shape, (folder / "A").read_bytes(), not result[2], expected):
                sys.exit(f"{shape} at {size} bytes: gitot's merge is wrong")
        best["xmldiff"] = run(XMLDIFF, folder, xmldiff_limit) if xmldiff_limit else None
    return best | {"input": max(len(base), len(ours))}


def table_row(shape, size, row, limit):
    xmldiff = row["xmldiff"]
    other = (
        "–" if not xmldiff else {0: f"{xmldiff[0]:.2f}", -9: f"> {limit}"}.get(xmldiff[2], "fails")
    )
    cells = [f"{row[label][0]:.3f}" for label in ("gitot", "git", "python")]
    return f"| {shape} | {size} | {' | '.join(cells)} | {other} | {row['gitot'][1] / 1e6:.0f} |"


def targets(rows):
    """Each target that these rows bear on, as its name, the measured ratio and the limit."""
    if small := rows.get(("keyed", "30 KB")):
        yield "keyed, 30 KB: time / bare Python", small["gitot"][0] / small["python"][0], 3
    if keyed := rows.get(("keyed", "10 MB")):
        yield "keyed, 10 MB: memory / one input", keyed["gitot"][1] / keyed["input"], 25
    for (shape, size), row in rows.items():
        if size == "10 MB" and shape in EARLIER and keyed:
            yield f"{shape}, 10 MB: time / Git's on keyed", row["gitot"][0] / keyed["git"][0], 30
        elif size == "10 MB" and shape not in EARLIER:
            limit = {"keyed": 5, "labels": 4}.get(shape, 30)
            yield f"{shape}, 10 MB: time / Git's", row["gitot"][0] / row["git"][0], limit
            yield f"{shape}, 10 MB: memory / one input", row["gitot"][1] / row["input"], 40
    for smaller, larger in (("1 MB", "10 MB"), ("10 MB", "100 MB")):
        for (shape, size), row in rows.items():
            if size == larger and (shape, smaller) in rows:
                for index, what in enumerate(("time", "memory")):
                    growth = row["gitot"][index] / rows[shape, smaller]["gitot"][index]
                    yield f"{shape}, {smaller} to {larger}: growth of {what}", growth, 13


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=list(SIZES)[:3])
    parser.add_argument("--xmldiff", type=int, default=0, help="its limit in seconds; 0 skips it")
    options = parser.parse_args()
    rows = {}
    print("| Shape | Size | gitot, s | git merge-file, s | python, s | xmldiff, s | gitot, MB |")
    print("| --- | --- | --: | --: | --: | --: | --: |")
    for shape in options.shapes:
        for size in options.sizes:
            if size in ("1 MB", "10 MB") or shape == "keyed":
                rows[shape, size] = measure(shape, SIZES[size], options.xmldiff)
                print(table_row(shape, size, rows[shape, size], options.xmldiff), flush=True)
    print("\n| Ratio | Measured | Target | |\n| --- | --: | --: | --- |")
    results = list(targets(rows))
    for name, ratio, limit in results:
        print(f"| {name} | {ratio:.1f} | ≤ {limit} | {'met' if ratio <= limit else 'missed'} |")
    return any(ratio > limit for _, ratio, limit in results)


if __name__ == "__main__":
    sys.exit(main())
