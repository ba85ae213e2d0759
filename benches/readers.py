"""Times other readers and gaitprint on the same simulated files, and prints the ratios.

    pip install -r benches/requirements.txt
    python benches/readers.py

`compare.py` runs this too. A reader that is not installed is passed over; actipy needs Java.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

GRAVITY = 9.80665
RUNS = 3


def by_pandas(path: Path) -> Any:
    pandas = import_module("pandas")
    if hasattr(pandas.options.mode, "max_threads"):
        pandas.options.mode.max_threads = 1
    table = pandas.read_csv(path, dtype=float)
    return len(table), table.iloc[-1, 1:4].to_numpy()


def by_actfast(path: Path) -> Any:
    series = import_module("actfast").read(path)["timeseries"]
    acc = next(own["acceleration"] for own in series.values() if "acceleration" in own)
    return len(acc), GRAVITY * acc[-1]


def by_skdh(path: Path) -> Any:
    readers = import_module("skdh.io")
    reader = readers.ReadCwa if path.suffix == ".cwa" else readers.ReadBin
    acc = reader().predict(file=path)["accel"]
    return len(acc), GRAVITY * acc[-1]


def by_actipy(path: Path) -> Any:
    raw = {"lowpass_hz": None, "calibrate_gravity": False, "detect_nonwear": False, "resample_hz": None}
    table, _ = import_module("actipy").read_device(str(path), verbose=False, **raw)
    return len(table), GRAVITY * table[["x", "y", "z"]].iloc[-1].to_numpy()


# The fastest readers of each format, by the ending of the file's name.
PEERS: dict[str, dict[str, Callable[[Path], Any]]] = {
    ".cwa": {"scikit-digital-health": by_skdh, "actfast": by_actfast},
    ".bin": {"scikit-digital-health": by_skdh, "actfast": by_actfast},
    "-0.gt3x": {"actfast": by_actfast},
    "-26.gt3x": {"actipy": by_actipy},
    ".csv": {"pandas": by_pandas},
    ".gz": {"pandas": by_pandas},
}


def processor_seconds() -> float:
    """With that of the programs that a reader starts."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def best_seconds(read: Callable[[Path], Any], path: Path, ours: dict[str, Any]) -> float:
    """Also checks that the reader gives our samples."""
    times = []
    for _ in range(RUNS):
        start = processor_seconds()
        rows, last = read(path)
        times.append(processor_seconds() - start)
    assert rows == ours["rows"], (path.name, rows, ours["rows"])
    assert abs(last - ours["last"]).max() < 0.01, (path.name, last, ours["last"])
    return min(times)


def output(*command: str | Path) -> str:
    root = Path(__file__).resolve().parent.parent
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, cwd=root).stdout


def build() -> str:
    lines = output("cargo", "build", "--release", "--bench", "reading", "--message-format=json").splitlines()
    return str([path for line in lines if (path := json.loads(line).get("executable"))][-1])


def compare(bench: str, path: Path) -> None:
    ours = json.loads(output(bench, "--file", path))
    peers = next(peers for ending, peers in PEERS.items() if path.name.endswith(ending))
    for peer, read in peers.items():
        try:
            theirs = best_seconds(read, path, ours)
        except ImportError:
            print(f"{path.name:26}{peer:24}is not installed")
            continue
        speeds = (ours["rows"] / seconds / 1e6 for seconds in (theirs, ours["whole_seconds"], ours["blocks_seconds"]))
        figures = "".join(f"{speed:10.1f}" for speed in speeds)
        print(f"{path.name:26}{peer:24}{figures}{theirs / ours['whole_seconds']:8.1f}x", flush=True)


def main() -> None:
    """The benchmark's program may be given, and is built otherwise."""
    warnings.simplefilter("ignore")
    bench = sys.argv[1] if len(sys.argv) > 1 else build()
    with tempfile.TemporaryDirectory() as folder:
        output(bench, "--write", folder)
        print(f"{'Million samples a second':26}{'peer':24}{'theirs':>10}{'ours':>10}{'in blocks':>10}{'ratio':>9}")
        for path in sorted(Path(folder).iterdir()):
            compare(bench, path)


if __name__ == "__main__":
    main()
