"""Feeds damaged instances and solutions to the parser, which must give a result or its own error.

    python tests/hunt/fuzz_parsers.py --seconds 1200 --seed 1

Whatever is accepted also goes through the checker, which trusts the model as the solver does.
"""

import argparse
import io
import random
import re
import sys
import time
import traceback
from collections import Counter
from pathlib import Path

from xcsp_parser import InputError, Instance, format_solution, read_instance, read_solution
from xcsp_solver.checker import Checker

CONFORMANCE = Path(__file__).parents[1] / "conformance"
TOKEN = re.compile(r"\.\.+|\w+|\s+|.", re.DOTALL)
TEXT_OR_ATTRIBUTE = re.compile(r'(?<=>)[^<]*[^<\s][^<]*|(?<==")[^"]*')
LEAF = re.compile(r"<(\w+)[^<>]*>[^<]*</\1>")
AWKWARD_TOKENS = [
    *"()[]{},*%-+.x 0\n≠≤≥∁é²٣\u00a0",
    "", "..", "[]", "()", "%0", "%1", "%9", "%...", "-1", "x0", "x3", "c0", "c9", "1.5", "0..1", "{1,2}",
    "range(0, 3)", "[0, 2]", "None", "le 1", "3..2", "a-b",
    "set(", "set()", "in", "not(", "add(", "div(1,0)", "pow(9,99999)", "lt", "others", "infinity",
    "2147483648", "4611686018427387904", "9223372036854775808", "9" * 5000, "&#10;", "&lt;", "<!-- -->",
]  # fmt: skip
ATTRIBUTES = [
    'startIndex="1"', 'rank="last"', 'reifiedBy="a"', 'hreifiedTo="%0"', 'type="symbolic"', 'as="x"',
    'type="hybrid-2"', 'offset="2"', 'collect="2"', 'circular="true"', 'covered="true"', 'cost="3"',
]  # fmt: skip
META_TAGS = ["not", "and", "or", "ifThen", "block", "group"]


class Fuzzer:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        paths = sorted(
            path for name in ("forms", "edges", "faults") for path in CONFORMANCE.glob(f"{name}/*.xml")
        )
        self.samples = [path.read_text(encoding="utf-8") for path in paths]
        self.leaves = [leaf[0] for sample in self.samples for leaf in LEAF.finditer(sample)]
        self.outcomes: Counter[str] = Counter()
        self.latest = b""

    def try_one(self) -> None:
        """Raises whatever should not have been raised. `latest` is then the input at fault."""
        try:
            instance = read_instance(self._damaged(self.random.choice(self.samples)))
            self.outcomes["instances"] += 1
            self._try_solution(instance)
        except InputError as error:
            if len(str(error).splitlines()) != 1:
                raise AssertionError("a message must be one line") from error
            self.outcomes["refusals"] += 1

    def _try_solution(self, instance: Instance) -> None:
        values = [self.random.choice(self.random.choice(x.domain.ranges)) for x in instance.variables]
        checker = Checker(instance)
        list(checker.violations(values))
        text = self.random.choice(["", "v ", "c 1\nv "]) + format_solution(instance, values, 0, optimum=False)
        list(checker.solution_violations(read_solution(self._damaged(text), instance)))
        self.outcomes["solutions"] += 1

    def _damaged(self, text: str) -> io.BytesIO:
        for _ in range(self.random.choice([1, 1, 1, 2, 4])):
            text = self._with_bad_text(text) if self.random.random() < 0.7 else self._with_bad_element(text)
        content = bytearray(text.encode())
        if content and self.random.random() < 0.05:
            content[self.random.randrange(len(content))] = self.random.randrange(256)
        self.latest = bytes(content)
        return io.BytesIO(content)

    def _with_bad_text(self, text: str) -> str:
        spans = list(TEXT_OR_ATTRIBUTE.finditer(text))
        if not spans:
            return text
        span = self.random.choice(spans)
        tokens = TOKEN.findall(span[0]) or [""]
        start = self.random.randrange(len(tokens) + 1)
        end = start + self.random.choice([0, 1, 1, 2, len(tokens)])
        tokens[start:end] = [self.random.choice(self.random.choice([AWKWARD_TOKENS, tokens]))]
        return text[: span.start()] + "".join(tokens) + text[span.end() :]

    def _with_bad_element(self, text: str) -> str:
        leaves = list(LEAF.finditer(text))
        if not leaves:
            return text
        leaf = self.random.choice(leaves)
        meta = self.random.choice(META_TAGS)
        replacements = [
            "",
            f"<{leaf[1]}/>",
            leaf[0] * 2,
            leaf[0] + self.random.choice(self.leaves),
            self.random.choice(self.leaves),
            leaf[0].replace(">", f" {self.random.choice(ATTRIBUTES)}>", 1),
            f"<{meta}>{leaf[0] * self.random.choice([1, 2])}</{meta}>",
        ]
        return text[: leaf.start()] + self.random.choice(replacements) + text[leaf.end() :]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    fuzzer = Fuzzer(options.seed)
    deadline = time.monotonic() + options.seconds
    try:
        while time.monotonic() < deadline:
            fuzzer.try_one()
    except Exception:
        traceback.print_exc()
        print(f"The input was: {fuzzer.latest!r}")
        return 1
    print("No fault in", ", ".join(f"{count:,} {kind}" for kind, count in sorted(fuzzer.outcomes.items())))
    return 0


if __name__ == "__main__":
    sys.exit(main())
