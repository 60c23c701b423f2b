"""Checks the firmware budgets, or rewrites the tables of docs/firmware-costs.md. Run it through make.

Usage: costs.py check|write 'TRIPLE TOOL_PREFIX GCC_FLAG...'...   for the M4F, the M0 and the RV32
"""

import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from machine_code import Chip

PAGE = Path("docs/firmware-costs.md")
NAMES = ["Cortex-M4F", "Cortex-M0", "RV32IMAC"]
# The routines of Arm's run-time ABI and of libgcc that stand in for an FPU.
DOUBLE = re.compile(r"__aeabi_(c?d|\w+2d$)|df\d|df[sd]i|[sd]idf|dfsf")
SINGLE = re.compile(r"__aeabi_(c?f|\w+2f$)|sf\d|sf[sd]i|[sd]isf|compiler_builtins.*float|libm")
RACES = {
    "blocking": "Blocking, against the product-form loop",
    "short_steps": "100 RK4 steps of 0.005, against plain RK4",
    "long_steps": "100 RK4 steps of 0.0075, near the stability limit",
    "one_step": "A call for one RK4 step",
}


class Run(NamedTuple):
    instructions: int
    stack: int


class Budget(NamedTuple):
    what: str
    used: int
    limit: int


def runs(chip: Chip, *programs: str) -> dict[str, Run]:
    """What the programs of ffi/tests/firmware printed."""
    paths = (chip.folder / "ffi/tests/firmware" / f"{program}.txt" for program in programs)
    rows = (line.split() for path in paths for line in path.read_text().splitlines())
    return {label: Run(int(instructions), int(stack)) for label, instructions, stack in rows}


def typical(chip: Chip) -> dict[str, Run]:
    found = runs(chip, "queues", "queues_f32", "models", "models_f32", "gate")
    if missing := [name for name in chip.exports if name not in found]:
        sys.exit(f"ffi/tests/firmware does not measure {', '.join(missing)}")
    return found


def is_bounded(chip: Chip, name: str) -> bool:
    """Whether every call that a function can make is in plain sight."""
    return not any(routine.calls_pointer for routine in chip.explore(name)[1])


def stack(chip: Chip, name: str, painted: int) -> int:
    """The most stack that any input can take, if that is known. Painting checks the bound."""
    deepest = chip.explore(name)[0]
    if not is_bounded(chip, name):
        return max(deepest, painted)
    if painted > deepest:
        sys.exit(
            f"{chip.triple}: {name} took {painted} bytes of stack, over its bound of {deepest}"
        )
    return deepest


def calls(chip: Chip, names: Iterable[str], pattern: re.Pattern[str]) -> int:
    reached = {routine.name for name in names for routine in chip.explore(name)[1]}
    # A symbol's hash can spell "df3" by chance.
    return sum(bool(pattern.search(re.sub(r"h[0-9a-f]{16}", "", name))) for name in reached)


def budgets(chips: list[Chip]) -> Iterator[Budget]:
    m4f, m0, _ = chips
    painted, race = runs(m4f, "spread", "gate"), runs(m4f, "race")
    solvers = [f"bdq_queue_{name}_f32" for name in ("steady", "rk4", "transient")]
    groups = [
        ("`bdq_queue_blocking_f32`", ["bdq_queue_blocking_f32"], 2560),
        ("Steady, RK4 and transient together", solvers, 8192),
        ("All of `bdq_gate_*`", [name for name in m4f.exports if "_gate_" in name], 8192),
    ]
    if not (calls(m4f, ["bdq_queue_steady"], DOUBLE) and calls(m0, ["bdq_gate_refresh"], SINGLE)):
        sys.exit("the search for float routines finds none where there are some")
    for what, names, flash in groups:
        yield Budget(f"{what}: bytes of flash", m4f.sizes(names)[0], flash)
        deepest = max(stack(m4f, name, painted[name].stack) for name in names)
        yield Budget(f"{what}: bytes of stack", deepest, 512)
    budgeted = [name for _, names, _ in groups for name in names]
    if not all(is_bounded(m4f, name) for name in budgeted):
        sys.exit("a function with a budget calls through a pointer, so its stack has no bound")
    yield Budget("All of those: `f64` routines", calls(m4f, budgeted, DOUBLE), 0)
    ram = max(chip.sizes(chip.exports)[1] for chip in chips)
    yield Budget("The whole library, on any board: bytes of static RAM", ram, 0)
    for label in ("blocking", "short_steps", "long_steps"):
        limit = race[f"rival_{label}"].instructions - 1
        yield Budget(f"{RACES[label]}: instructions", race[label].instructions, limit)
    admit = "`bdq_gate_admit` on the Cortex-M0"
    yield Budget(f"{admit}: instructions", typical(m0)["bdq_gate_admit"].instructions, 130)
    yield Budget(f"{admit}: float routines", calls(m0, ["bdq_gate_admit"], SINGLE), 0)


def table(heads: list[str], rows: Iterable[list[str]]) -> str:
    rule = ["---"] + ["---:"] * (len(heads) - 1)
    return "".join(f"| {' | '.join(row)} |\n" for row in [heads, rule, *rows])


def tables(chips: list[Chip]) -> dict[str, str]:
    measured = [typical(chip) for chip in chips]
    races = [runs(chip, "race") for chip in chips]

    def cost(name: str) -> list[str]:
        row = [f"`{name}`"]
        for chip, found in zip(chips, measured):
            run = found[name]
            depth = f"{stack(chip, name, run.stack):,}{'' if is_bounded(chip, name) else '+'}"
            row += [f"{chip.sizes([name])[0]:,}", depth, f"{run.instructions:,}"]
        return row

    def race(label: str) -> list[str]:
        pairs = ((found[label], found[f"rival_{label}"]) for found in races)
        return [RACES[label], *(f"{a.instructions:,} / {b.instructions:,}" for a, b in pairs)]

    asked = runs(chips[0], "questions")

    def question(name: str) -> list[str]:
        ours, plain = asked[name].instructions, asked[f"rival_{name}"].instructions
        return [f"`{name}`", f"{plain:,}", f"{ours:,}", f"{plain / ours:.2f}"]

    questions = (question(name) for name in asked if not name.startswith("rival_"))
    heads = ["function"]
    for chip in ("M4F", "M0", "RV32"):
        heads += [f"{chip} flash", "stack", "instr."]
    exports = chips[0].exports
    singles = [name for name in exports if name.endswith("_f32")]
    doubles = [name for name in exports if f"{name}_f32" in exports]
    others = [name for name in exports if name not in singles + doubles]
    limits = ([what, f"{used:,}", f"{limit:,}"] for what, used, limit in budgets(chips))
    return {
        "budgets": table(["", "measured", "budget"], limits),
        "rivals": table(["bdq / C", *NAMES], map(race, RACES)),
        "questions": table(["question", "plain C", "bdq", "ratio"], questions),
        "gate": table(heads, map(cost, others)),
        "f32": table(heads, map(cost, singles)),
        "f64": table(heads, map(cost, doubles)),
    }


def write(chips: list[Chip]) -> None:
    page = PAGE.read_text()
    for name, text in tables(chips).items():
        before, mark, rest = page.partition(f"<!-- table: {name} -->\n")
        if not mark:
            sys.exit(f"{PAGE} has no place for the table '{name}'")
        page = before + mark + text + re.sub(r"\A(\|.*\n)*", "", rest)
    PAGE.write_text(page)


def check(chips: list[Chip]) -> None:
    faults = []
    for what, used, limit in budgets(chips):
        print(f"{used:>8} of {limit:<8}{what}")
        if used > limit:
            faults.append(f"over budget: {what}")
    for chip in chips:
        found = typical(chip)
        for name in chip.exports:
            stack(chip, name, found[name].stack)
    listed = set(re.findall(r"^\| `(bdq_\w+)` \|", PAGE.read_text(), re.MULTILINE))
    for name in sorted(listed ^ set(chips[0].exports)):
        faults.append(f"{PAGE} and the library differ on {name}: run `make firmware-table`")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    if len(sys.argv) != 2 + len(NAMES) or sys.argv[1] not in ("check", "write"):
        sys.exit(__doc__)
    (check if sys.argv[1] == "check" else write)([Chip(each) for each in sys.argv[2:]])
