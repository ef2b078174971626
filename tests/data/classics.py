"""Write the two classic KdV runs beside this file, as solved by rkstiff.

Run it with the packages in benches/peers/requirements.txt.
"""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
from rkstiff.etd5 import ETD5

Wave = Callable[[np.ndarray], np.ndarray]


def solve(start: Wave, ends: tuple[float, float], dispersion: float, end: float, points: int, steps: int) -> np.ndarray:
    """The solution of u_t + u u_x + dispersion u_xxx = 0 at time `end`, on 256 points."""
    k = 2 * np.pi * np.fft.rfftfreq(points, (ends[1] - ends[0]) / points)
    solver = ETD5(lin_op=1j * dispersion * k**3, nl_func=lambda u: -0.5j * k * np.fft.rfft(np.fft.irfft(u) ** 2))
    modes = np.fft.rfft(start(np.linspace(*ends, points, endpoint=False)))
    for _ in range(steps):
        modes = solver.step(modes, end / steps)
    return np.fft.irfft(modes)[:: points // 256]


def write(name: str, start: Wave, ends: tuple[float, float], dispersion: float, end: float) -> None:
    """Save the finer of two runs, with their difference."""
    coarse, fine = (solve(start, ends, dispersion, end, *size) for size in [(768, 40_000), (1024, 80_000)])
    case = {"solver": "rkstiff ETD5", "t_end": end, "error_below": float(f"{abs(fine - coarse).max():.0e}")}
    rows = (f"{x:.12g},{u:.12g}\n" for x, u in zip(np.linspace(*ends, 256, endpoint=False), fine, strict=True))
    Path(__file__).with_name(f"{name}.csv").write_text(f"# {json.dumps(case)}\nx,u\n" + "".join(rows))


def two_solitons(x: np.ndarray) -> np.ndarray:
    """Kassam and Trefethen's start."""
    return sum(3 * a**2 / np.cosh(a * (x + centre) / 2) ** 2 for a, centre in [(25, 2), (16, 1)])


write("zabusky-kruskal", lambda x: np.cos(np.pi * x), (0, 2), 0.022**2, 3.6 / np.pi)
write("kassam-trefethen", two_solitons, (-np.pi, np.pi), 1, 0.006)
