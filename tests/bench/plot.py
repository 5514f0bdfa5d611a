"""The manual's plot of cost against group size, by gnuplot."""
import subprocess
from pathlib import Path

from .processes import installed, require
from .results import Figure

# By title, and then by the number of listeners.
Curves = dict[str, dict[int, Figure]]

SETTINGS = """
set terminal svg size 720,420 font "sans-serif,13" background "white" noenhanced
set title "CPU for each delivered packet: median and range"
set xlabel "Listeners in a call"
set ylabel "µs"
set logscale x
set yrange [0:*]
set grid
set key top right
"""


def plot(file: Path, curves: Curves) -> None:
    sizes = sorted({size for points in curves.values() for size in points})
    lines = [SETTINGS, f"set xrange [{sizes[0] / 1.3}:{sizes[-1] * 1.3}]",
             f"set xtics ({', '.join(map(str, sizes))})",
             "plot " + ", ".join(f"'-' with yerrorlines linewidth 2 pointtype 7 pointsize 0.5 "
                                 f"title '{title}'" for title in curves)]
    for points in curves.values():
        lines += [f"{size} {figure.median} {min(figure.samples)} {max(figure.samples)}"
                  for size, figure in points.items()] + ["e"]
    done = subprocess.run([installed("gnuplot"), "--default-settings"], input="\n".join(lines),
                          capture_output=True, encoding="utf-8")
    require(done.returncode == 0, f"gnuplot failed: {done.stderr}")
    file.write_text(done.stdout, encoding="utf-8")
