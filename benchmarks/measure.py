"""Timing of functions and of whole processes."""

import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "target/release/entrheo"


def best_time(work: Callable[[], object], budget: float = 1.5) -> float:
    """The shortest of at least two runs, in seconds: other load only ever adds time."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def command(flags: str, threads: int = 1) -> list[str]:
    return [str(BINARY), *flags.split(), "--threads", str(threads)]


def process_time(flags: str, threads: int = 1) -> float:
    """Seconds from the start of the process to its end."""
    words = command(flags, threads)
    quiet = subprocess.DEVNULL
    return best_time(lambda: subprocess.run(words, check=True, stdout=quiet, stderr=quiet))


def once(flags: str, threads: int = 1) -> tuple[float, float]:
    """The seconds of one run, and its resident peak in MB as last seen in /proc."""
    peak = 0.0
    quiet = subprocess.DEVNULL
    start = time.perf_counter()
    with subprocess.Popen(command(flags, threads), stdout=quiet, stderr=quiet) as process:
        while process.poll() is None:
            peak = max(peak, resident_peak(process.pid))
            time.sleep(0.001)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - start, peak


def resident_peak(process: int) -> float:
    """In MB; zero once the process has ended."""
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return max((int(line.split()[1]) / 1024 for line in lines if "VmHWM" in line), default=0.0)


def peak_memory(flags: str) -> float:
    """The resident peak in MB, read from /proc while the process waits for its output to be taken.

    The usage that a parent gets on exit would include the memory of this Python process.
    """
    words = command(f"{flags} --samples 2000")
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        process.stdout.read(1)
        peak = resident_peak(process.pid)
        process.stdout.read()
    return peak


def large_memory(flags: str) -> float:
    """The resident peak in MB on exit, which is right for a process larger than this one."""
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command(flags), stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), process.args)
    return usage.ru_maxrss / 1024


def example(name: str, *arguments: int | str) -> str:
    """What one of the library's examples prints."""
    words = [str(BINARY.parent / "examples" / name), *map(str, arguments)]
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def first_value(flags: str, column: str) -> float:
    """A value from the first row of a command's table."""
    text = subprocess.run([str(BINARY), *flags.split()], check=True, capture_output=True).stdout
    names, values, *_ = (line.split(",") for line in text.decode().splitlines())
    return float(values[names.index(column)])
