"""Prints the tables of docs/accuracy.md, docs/patches.md and hard-sets.md, from GAITPRINT_DATA.

    python benches/accuracy.py pipelines|parts|choice [--evaluate PROGRAM] [--cache FILE]

`choice` chooses the settings of `patches` with each source of recordings left out in turn, and
tries them on that source.
"""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import mean
from typing import Any

Settings = dict[str, Any]

FOUR = ["hoang-38", "motionsense", "idnet", "zou-pace"]
HARD = ["mcgill-days", "santos-days", "santos-legs", "sisfall-pace", "sle-pocket", "sle-bag",
        "sle-hand-reading", "sle-hand-swinging", "wisdm-wrist", "truong-feet"]
PAPERS = ["patches", "patches-fixed", "minirocket", "fingerprint", "zhang", "sun", "derawi-cdm", "thang-svm", "sondrol-xyz"]

PARTS: dict[str, Settings] = {
    "(the default)": {},
    "Long patches": {"long_weight": 0},
    "Short patches": {"short_weight": 0},
    "Whitening": {"flattening": 0},
    "The mirror image": {"mirror_penalty": None},
    "A shared rotation": {"steadiness": 0},
    "Z-norm": {"z_norm_share": 0},
    "The allowance for pace": {"stride_trend": 0},
}

# The values that each setting may take besides its default.
CHOICES: dict[str, list[Any]] = {
    "direction_step_seconds": [0.012, 0.018],
    "long_step_seconds": [0.025, 0.04],
    "flattening": [0],
    "blur": [0.33, 0.6],
    "steadiness": [0],
    "long_weight": [0],
    "z_norm_share": [0],
    "stride_trend": [0],
}


class Evaluator:
    """Runs the example `evaluate`, and remembers its results."""

    def __init__(self, command: list[str], cache: Path | None) -> None:
        self.command, self.cache = command, cache
        self.known = json.loads(cache.read_text()) if cache and cache.exists() else {}

    def all(self, name: str, pipelines: str, settings: Settings) -> dict[str, list[float]]:
        """Each pipeline's rank-1 and eer_cohort on one set, in percent."""
        key = json.dumps([name, pipelines, settings], sort_keys=True)
        if key not in self.known:
            manifest = Path(os.environ["GAITPRINT_DATA"], "data", f"{name}.csv")
            with tempfile.TemporaryDirectory() as folder:
                config, results = Path(folder, "config.json"), Path(folder, "results.json")
                config.write_text(json.dumps({"patches": settings}))
                flags = [manifest, "--pipeline", pipelines, "--config", config, "--json", results]
                subprocess.run([*self.command, *map(str, flags)], check=True, capture_output=True)
                runs = json.loads(results.read_text())["pipelines"]
            self.known[key] = {run["name"]: rates(run) for run in runs}
            if self.cache:
                self.cache.write_text(json.dumps(self.known))
        return dict(self.known[key])

    def patches(self, names: Sequence[str], settings: Settings) -> list[float]:
        return means([self.all(name, "patches", settings)["patches"] for name in names])


def rates(run: dict[str, Any]) -> list[float]:
    """Empty if the pipeline cannot run on the set, and so is any mean that includes it."""
    return [100 * run["rank1"], 100 * run["eer_cohort"]] if run["failed"] < run["probes"] else []


def means(results: Sequence[Sequence[float]]) -> list[float]:
    return [mean(column) for column in zip(*results)]


def row(title: str, *results: Sequence[float]) -> None:
    print(f"| {title} |", *(f"{'/'.join(f'{rate:.1f}' for rate in pair) or '–'} |" for pair in results), flush=True)


def pipelines(evaluator: Evaluator) -> None:
    print("| Set |", *(f"`{name}` |" for name in PAPERS))
    for names in (FOUR, HARD):
        sets = {name: evaluator.all(name, ",".join(PAPERS), {}) for name in names}
        for name, results in sets.items():
            row(name, *results.values())
        row("Mean", *(means([results[pipeline] for results in sets.values()]) for pipeline in PAPERS))


def parts(evaluator: Evaluator) -> None:
    for part, settings in PARTS.items():
        shown = f"`{json.dumps(settings)[1:-1]}`" if settings else ""
        row(f"{part} | {shown}", evaluator.patches(FOUR, settings), evaluator.patches(HARD, settings))


def choose(evaluator: Evaluator, names: Sequence[str]) -> Settings:
    """Each setting's best value on these sets, with the others at their defaults."""
    chosen: Settings = {}
    for setting, values in CHOICES.items():
        options = [{}, *({setting: value} for value in values)]
        chosen |= max(options, key=lambda option: evaluator.patches(names, option)[0])
    return chosen


def choice(evaluator: Evaluator) -> None:
    results = {}
    for name in FOUR + HARD:
        source = name.split("-")[0]
        chosen = choose(evaluator, [other for other in FOUR + HARD if other.split("-")[0] != source])
        results[name] = evaluator.patches([name], chosen)
        row(f"{name} | `{json.dumps(chosen)}`", results[name])
    row("The four, and the ten", *(means([results[name] for name in names]) for names in (FOUR, HARD)))


def main() -> None:
    tables = {table.__name__: table for table in (pipelines, parts, choice)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--evaluate", help="the example, if it is built already")
    parser.add_argument("--cache", type=Path, help="keeps results between runs of one build")
    flags = parser.parse_args()
    manifest = str(Path(__file__).resolve().parent.parent / "Cargo.toml")
    by_cargo = ["cargo", "run", "--release", "--manifest-path", manifest, "--example", "evaluate", "--"]
    tables[flags.table](Evaluator([flags.evaluate] if flags.evaluate else by_cargo, flags.cache))


if __name__ == "__main__":
    main()
