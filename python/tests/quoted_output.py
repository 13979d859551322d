"""Whether the output that the manual quotes is what a command printed."""

import re
from decimal import Decimal

NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def agrees_to_digits(quoted, printed, error="0"):
    """Within half of the last digit that is quoted, and the `error`."""
    last_digit = Decimal(10) ** Decimal(quoted).as_tuple().exponent
    return abs(Decimal(quoted) - Decimal(printed)) <= last_digit / 2 + Decimal(error)


def _agrees(quoted, printed):
    quoted, printed = (" ".join(line.split()) for line in (quoted, printed))
    if re.split(NUMBER, quoted) != re.split(NUMBER, printed):
        return False
    # A row of `reduce` has sampled percentages, whose digits depend on the instruction set. It ends
    # with their error.
    noise = re.search(rf"% ({NUMBER})%$", quoted)
    numbers = zip(re.findall(rf"({NUMBER})(%?)", quoted), re.findall(NUMBER, printed), strict=True)
    return all(
        agrees_to_digits(shown, value, noise[1] if noise and percent else "0")
        for (shown, percent), value in numbers
    )


def missing_lines(quoted, printed):
    """The quoted lines that were not printed in this order. Others may be left out, as by `…`."""
    lines = printed.splitlines()
    missing = []
    for line in quoted.splitlines():
        found = next((index for index, it in enumerate(lines) if _agrees(line, it)), None)
        if found is not None:
            lines = lines[found + 1 :]
        elif line.strip() not in ("", "…"):
            missing.append(line)
    return missing
