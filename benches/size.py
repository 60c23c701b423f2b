"""Prints the servers that `bdq size` gives for traces in the format of the Azure LLM inference traces."""

import csv
import json
import subprocess
import sys
from pathlib import Path

TARGETS = ["--line 0 --blocking 1%", "--wait p99:1s"]
ANSWERS = ["servers", "bursty_servers", "poisson_servers"]
# A trace has no durations. These are the seconds for a token of each kind.
PACES = {"ContextTokens": 0.0002, "GeneratedTokens": 0.03}


def log(trace: Path) -> str:
    with trace.open(encoding="utf-8-sig", newline="") as file:
        return "timestamp,duration\n" + "".join(
            f"{row['TIMESTAMP']},{sum(pace * int(row[kind]) for kind, pace in PACES.items()):.4f}\n"
            for row in csv.DictReader(file)
        )


def main() -> None:
    bdq, *traces = sys.argv[1:]
    if not traces:
        sys.exit("give the traces' paths, as in make bench-size TRACES='conv.csv code.csv'")
    print(
        "| trace | target | replay | bursty model | Poisson model |\n| --- | --- | ---: | ---: | ---: |"
    )
    for trace in map(Path, traces):
        text = log(trace)
        for target in TARGETS:
            command = [bdq, "size", "-", "--json", *target.split()]
            answer = json.loads(subprocess.check_output(command, input=text, text=True))
            cells = " | ".join(str(answer[key]) for key in ANSWERS)
            print(f"| {trace.stem.rpartition('_')[2]} | `{target}` | {cells} |", flush=True)


main()
