"""What a chip's sealed archive costs, read from the machine code that gcc links."""

import re
import subprocess
import tempfile
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

LABEL = re.compile(r"([0-9a-f]+) <(.+)>:$")
INSTRUCTION = re.compile(r" *([0-9a-f]+):\t(\S+)\s*(.*)")
DESTINATION = re.compile(r"\b([0-9a-f]+) <[^+]+>$")
LITERAL = re.compile(r"(\w+), \[pc.*@ \(?(\w+) ")
JUMP = re.compile(r"bl?(eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?(\.[nw])?$|j(al|alr|r)?$")


@dataclass
class Routine:
    name: str
    frame: int = 0
    callees: set[int] = field(default_factory=set)
    calls_pointer: bool = False


def pushed(operands: str) -> int:
    """The bytes of an Arm register list."""
    total = 0
    for item in operands[operands.index("{") + 1 : operands.index("}")].split(", "):
        ends = [int(end[1:]) for end in item.split("-")] if "-" in item else [0, 0]
        total += (ends[1] - ends[0] + 1) * (8 if item.startswith("d") else 4)
    return total


def growth(op: str, operands: str) -> int:
    """The bytes by which one instruction lowers the stack pointer, if it names them."""
    if re.match(r"v?push", op) or op.startswith("stmdb") and operands.startswith("sp!"):
        return pushed(operands)
    if op.startswith("sub"):
        found = re.match(r"sp, (?:sp, )?#(\d+)", operands)
    elif op.startswith("add"):
        found = re.match(r"sp,sp,-(\d+)", operands)
    else:
        found = re.search(r"\[sp, #-(\d+)\]!", operands)
    return int(found[1]) if found else 0


def parse(listing: str) -> dict[int, Routine]:
    """The routines of a disassembly, by address."""
    routines: dict[int, Routine] = {}
    words = {
        int(at, 16): int(word, 16) for at, word in re.findall(r"(\w+):\t\.word\t(\w+)", listing)
    }
    starts = {int(label[1], 16) for label in map(LABEL.match, listing.splitlines()) if label}
    loaded: dict[str, int] = {}
    start = 0
    for line in listing.splitlines():
        if label := LABEL.match(line):
            start, loaded = int(label[1], 16), {}
            routines[start] = Routine(label[2])
        elif instruction := INSTRUCTION.match(line):
            routine, op, operands = routines[start], instruction[2], instruction[3]
            routine.frame += growth(op, operands)
            # The Cortex-M0 makes a large frame by adding a negative constant from memory.
            if op in ("ldr", "ldr.w") and (load := LITERAL.match(operands)):
                loaded[load[1]] = words.get(int(load[2], 16), 0)
            elif op == "add" and (add := re.match(r"sp, (r\d)", operands)):
                routine.frame += 2**32 - loaded[add[1]] if loaded[add[1]] >= 2**31 else 0
            if JUMP.match(op) and (to := DESTINATION.search(operands)):
                # A plain branch to a routine's own start is a loop.
                if int(to[1], 16) != start or op in ("bl", "jal", "jalr"):
                    routine.callees.add(int(to[1], 16))
            elif op == "blx" and loaded.get(operands, 0) - 1 in starts:
                # Code that is optimized for size keeps a frequent callee's address in a register.
                routine.callees.add(loaded[operands] - 1)
            elif op == "blx" or op == "jalr" and "<" not in operands:
                routine.calls_pointer = True
    return routines


class Chip:
    def __init__(self, description: str) -> None:
        """`description` is a target triple, a tool prefix and gcc's flags."""
        self.triple, self.prefix, *self.flags = description.split()
        self.folder = Path("build", self.triple)

    def tool(self, name: str, *arguments: str | Path) -> str:
        return subprocess.check_output([self.prefix + name, *arguments], text=True)

    def inspect(self, functions: list[str], *command: str) -> str:
        """Links the functions alone, and runs a tool on the result."""
        flags = [flag for flag in self.flags if not flag.startswith("--specs")]
        with tempfile.NamedTemporaryFile() as elf:
            flags += ["-nostdlib", f"-Wl,--gc-sections,--entry={functions[0]}", "-o", elf.name]
            self.tool("gcc", *flags, *(f"-u{name}" for name in functions), self.folder / "libbdq.a")
            return self.tool(*command, elf.name)

    def sizes(self, functions: list[str]) -> tuple[int, int]:
        """The bytes of flash and of static RAM."""
        text, data, bss = map(int, self.inspect(functions, "size").splitlines()[1].split()[:3])
        return text + data, data + bss

    @cached_property
    def exports(self) -> list[str]:
        symbols = self.tool("readelf", "--wide", "--syms", self.folder / "libbdq.a")
        return sorted(re.findall(r"FUNC +GLOBAL .* (bdq_\w+)", symbols))

    @cached_property
    def routines(self) -> dict[int, Routine]:
        return parse(self.inspect(self.exports, "objdump", "-d", "--no-show-raw-insn"))

    @cached_property
    def addresses(self) -> dict[str, int]:
        rows = (line.split() for line in self.inspect(self.exports, "nm").splitlines())
        return {row[2]: int(row[0], 16) for row in rows if len(row) == 3}

    def explore(self, name: str) -> tuple[int, list[Routine]]:
        """The stack of a function's deepest chain of calls, and every routine that it can reach."""
        depths: dict[int, int] = {}

        def depth(address: int, callers: tuple[int, ...]) -> int:
            routine = self.routines[address]
            if address in callers:
                raise SystemExit(f"{self.triple}: {name} recurses through {routine.name}")
            if address not in depths:
                below = (depth(callee, (*callers, address)) for callee in routine.callees)
                # A prologue that the compiler has moved out of line makes its caller's frame.
                parts = (self.routines[callee] for callee in routine.callees)
                lent = sum(part.frame for part in parts if part.name.startswith("OUTLINED"))
                depths[address] = routine.frame + lent + max(below, default=0)
            return depths[address]

        deepest = depth(self.addresses[name] & ~1, ())
        return deepest, [self.routines[address] for address in depths]
