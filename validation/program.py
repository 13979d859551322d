"""The program `entrheo` as a user runs it: flags in, and a result out."""

import json
import os
import resource
import shlex
import signal
import subprocess
import sysconfig
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from cases import Array, History, Keys

# The variable that names the program, so that worker processes inherit the choice.
VARIABLE = "ENTRHEO_PROGRAM"
# A table of input that is longer than a few lines is not printed with its command.
LONGEST_SHOWN = 600
# So many leave out the noise of rounding, and change no result that is compared.
DIGITS = 14


class Refusal(Exception):
    """The program gave no result, and said why; or it ran out of the time that it was given."""


@dataclass(frozen=True)
class Table:
    """A key's value that goes through a CSV file."""

    columns: Mapping[str, Array]

    @property
    def text(self) -> str:
        rows = zip(*self.columns.values(), strict=True)
        lines = [",".join(self.columns), *(flag_text(list(row)) for row in rows)]
        return "\n".join(lines) + "\n"


@dataclass(frozen=True)
class Result:
    """Columns by name. A missing value is NaN."""

    table: dict[str, Array]
    fields: dict[str, dict[str, Array]]
    warnings: list[str]

    def __getitem__(self, name: str) -> Array:
        if name not in self.table:
            raise KeyError(f"the result has no column {name}")
        return self.table[name]


def path() -> str:
    """By default, the command that came with the Python package."""
    return os.environ.get(VARIABLE) or str(Path(sysconfig.get_path("scripts"), "entrheo"))


def history_table(tracks: list[History], unit: float) -> Table:
    """Several tracks get an id. Components that are always zero are left out."""
    kappas = np.vstack([it.kappas.reshape(-1, 9) for it in tracks]) / unit
    columns = {"t": unit * np.concatenate([it.times for it in tracks])}
    if len(tracks) > 1:
        columns["id"] = np.repeat(np.arange(len(tracks)), [len(it.times) for it in tracks])
    names = [f"kappa_{row}{column}" for row in "xyz" for column in "xyz"]
    return Table(columns | {n: it for n, it in zip(names, kappas.T, strict=True) if it.any()})


def flow_keys(history: History, unit: float) -> Keys:
    return history.keys(unit) if history.name else {"history": history_table([history], unit)}


def flag_text(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.ravel().tolist()
    if isinstance(value, float):
        return f"{value:.{DIGITS}g}"
    if not isinstance(value, list):
        return str(value)
    if not isinstance(value[0], dict):
        return ",".join(map(flag_text, value))
    tables = (", ".join(f"{key}={toml_text(it)}" for key, it in row.items()) for row in value)
    return "[" + ", ".join(f"{{{table}}}" for table in tables) + "]"


def toml_text(value: str | float) -> str:
    return json.dumps(value) if isinstance(value, str) else flag_text(value)


def arguments(command: str, keys: Keys) -> list[str]:
    words = [command]
    for key, value in keys.items():
        flag = "--" + key.replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            text = f"{key}.csv" if isinstance(value, Table) else flag_text(value)
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return words


def shell_line(command: str, keys: Keys) -> str:
    texts = {key: value.text for key, value in keys.items() if isinstance(value, Table)}
    files = [f"printf {it!r} > {key}.csv; " for key, it in texts.items() if len(it) < LONGEST_SHOWN]
    return "".join(files) + shlex.join(["entrheo", *arguments(command, keys)])


def read_result(file: Path, warnings: list[str]) -> Result:
    if file.suffix == ".csv":
        rows = np.genfromtxt(file, delimiter=",", names=True, ndmin=1)
        return Result({name: rows[name] for name in rows.dtype.names or ()}, {}, warnings)

    def arrays(table: dict[str, list[float | None]]) -> dict[str, Array]:
        return {name: np.array(values, dtype=float) for name, values in table.items()}

    document = json.loads(file.read_text())
    fields = {name: arrays(table) for name, table in document["fields"].items()}
    return Result(arrays(document["table"]), fields, warnings)


def call(command: str, keys: Keys, seconds: int | None = None) -> Result:
    """On one thread, and for at most so many `seconds` of it."""

    def limit_time() -> None:
        if seconds:
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 1))

    # `compare` writes only CSV.
    name = "result.csv" if command == "compare" else "result.json"
    with TemporaryDirectory() as folder:
        for key, value in keys.items():
            if isinstance(value, Table):
                Path(folder, f"{key}.csv").write_text(value.text)
        ended = subprocess.run(
            [path(), *arguments(command, keys | {"threads": 1, "out": name})],
            cwd=folder,
            capture_output=True,
            text=True,
            preexec_fn=limit_time,
        )
        notes = ended.stderr.splitlines()
        if ended.returncode == 0:
            return read_result(
                Path(folder, name), [it for it in notes if it.startswith("warning:")]
            )
    if ended.returncode == -signal.SIGXCPU:
        raise Refusal(f"given up after {seconds} s")
    errors = [it for it in notes if it.startswith("error:")]
    # A flag that the program does not know is no refusal of the case.
    if ended.returncode in (1, 2) and errors and "unexpected argument" not in errors[0]:
        raise Refusal(f"exit status {ended.returncode}, {errors[0]}")
    raise RuntimeError(f"exit status {ended.returncode}: {ended.stderr.strip()}")
