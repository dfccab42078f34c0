"""The first command of the README, beside importing SymPy. Run: python benchmarks/startup.py"""

import os
import statistics
import subprocess
import sys
import time

COMMANDS = {
    "import sympy": ["-c", "import sympy"],
    "symrel derive": [
        "-m",
        "symrel",
        "derive",
        "weibull",
        "mttf",
        "--set",
        "shape=1/2",
        "--set",
        "scale=5000",
    ],
}
CACHING = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def seconds(arguments):
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=CACHING, check=True, capture_output=True)
    return time.perf_counter() - start


def main():
    # The two alternate, so that a busy moment slows both. The first round fills the bytecode cache.
    rounds = [[seconds(arguments) for arguments in COMMANDS.values()] for _ in range(16)][1:]
    peer, ours = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"import sympy {peer:.2f} s, symrel derive {ours:.2f} s, ratio {ours / peer:.2f}")


if __name__ == "__main__":
    main()
