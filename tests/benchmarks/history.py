"""Time undo and replay as whole processes: python tests/benchmarks/history.py [REPOSITORY]

REPOSITORY is a clone with over 10,000 commits; without one, only undo is timed. Prints a table,
and exits 1 if a target is missed.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

GITOT = str(Path(sys.executable).with_name("gitot"))
LATER_COMMITS, SIZE = 200, 100_000
UNDO_TARGET, REPLAY_TARGET, FEWEST_COMMITS = 5, 120, 10_000


def run(folder, *command, stdin=None):
    began = time.perf_counter()
    done = subprocess.run(command, cwd=folder, input=stdin, stdout=subprocess.PIPE, check=True)
    return done.stdout, time.perf_counter() - began


def entry(number, price):
    return (
        f'  <item id="i{number}">\n    <title>Title of item {number}</title>\n'
        f"    <price>{price}</price>\n  </item>\n"
    )


def catalog(entries):
    return f"<catalog>\n{''.join(entries)}</catalog>\n".encode()


def versions():
    """The second changes a price and deletes an entry; each later one edits, adds or moves one."""
    rng = random.Random(1)
    entries = [entry(number, 10) for number in range(SIZE // len(entry(1000, 10)) + 40)]
    yield catalog(entries)
    entries[:3] = [entry(0, 99), entry(2, 10)]
    yield catalog(entries)
    for step in range(LATER_COMMITS):
        at = rng.randrange(3, len(entries))
        if step % 3 == 0:
            entries[at] = entries[at].replace("</title>", f" {step}</title>")
        else:
            arrival = entry(10_000 + step, 10) if step % 3 == 1 else entries.pop(at)
            entries.insert(rng.randrange(3, len(entries)), arrival)
        yield catalog(entries)


def time_undo():
    contents = list(versions())
    commit = b"commit refs/heads/main\ncommitter Test <test@example.org> 0 +0000\ndata 0\n"
    stream = b"".join(
        commit + b"M 100644 inline catalog.xml\ndata %d\n%s\n" % (len(data), data)
        for data in contents
    )
    with tempfile.TemporaryDirectory() as folder:
        run(folder, "git", "init", "-q", "-b", "main")
        run(folder, "git", "fast-import", "--quiet", stdin=stream)
        run(folder, "git", "-c", "core.autocrlf=false", "reset", "-q", "--hard")
        _, seconds = run(folder, GITOT, "undo", f"HEAD~{LATER_COMMITS}")
        restored = (entry(0, 10) + entry(1, 10)).encode()
        if Path(folder, "catalog.xml").read_bytes() != contents[-1].replace(
            entry(0, 99).encode(), restored
        ):
            sys.exit("gitot's undo is wrong")
    what = f"undo, {LATER_COMMITS} commits back, each changing a {len(contents[1]) // 1000} KB file"
    return what, seconds, UNDO_TARGET


def time_replay(folder):
    commits = int(run(folder, "git", "rev-list", "--count", "HEAD")[0])
    if commits <= FEWEST_COMMITS:
        sys.exit(f"{folder} has {commits:,} commits; the target is for over {FEWEST_COMMITS:,}")
    output, seconds = run(folder, GITOT, "replay", "--format", "json")
    data = json.loads(output)
    print(data["counts"], file=sys.stderr)
    return f"replay, {commits:,} commits, {data['merges']:,} merges", seconds, REPLAY_TARGET


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repository", nargs="?")
    repository = parser.parse_args().repository
    rows = [time_undo(), *([time_replay(repository)] if repository else [])]
    print("| Command | Seconds | Target |\n| --- | --- | --- |")
    for what, seconds, target in rows:
        print(f"| {what} | {seconds:.1f} | {target}{', missed' * (seconds > target)} |")
    return int(any(seconds > target for _, seconds, target in rows))


if __name__ == "__main__":
    sys.exit(main())
