"""Charts from summary.json and history.csv. Each function gives None if the data do not suit it."""

from typing import Callable, Optional

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from specfrac_plot.run_data import Json
from specfrac_plot.vtu import Array


def new_chart(xlabel: str, ylabel: str) -> Axes:
    axes = Figure((6.4, 4.4), layout="constrained").subplots()
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.grid(alpha=0.3)
    return axes


def finished(axes: Axes) -> Optional[Figure]:
    if not axes.lines:
        return None
    axes.legend(fontsize="small")
    return axes.figure


def label_of(summary: Json, run: Json) -> str:
    parts = [run["method"]] if len({other["method"] for other in summary["runs"]}) > 1 else []
    if "value" in run:
        parts.append(f"{summary['parameter'].split('/')[-1]} = {run['value']}".replace("$", r"\$"))
    return ", ".join(parts)


def grouped(runs: list[Json], key: Callable[[Json], str]) -> dict[str, list[Json]]:
    groups: dict[str, list[Json]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups


def l2_error(run: Json) -> float:
    return float(np.linalg.norm([norms["l2"] for norms in run["error"].values()])) if "error" in run else np.nan


def convergence(summary: Json) -> Optional[Figure]:
    """Error against unknowns. Each curve gets a slope that is fitted to its second half."""
    axes = new_chart("unknowns N", "$L^2$ error")
    is_cycled = any(run["cycle"] > 0 for run in summary["runs"])
    groups = grouped(summary["runs"], lambda run: label_of(summary, run) if is_cycled else "")
    for index, (label, runs) in enumerate(groups.items()):
        unknowns = np.array([run["unknowns"] for run in runs], float)
        curves = {"error": [l2_error(run) for run in runs], "estimate": [run.get("estimate", np.nan) for run in runs]}
        curves = {kind: values for kind, values in curves.items() if min(values) > 0}
        if len(set(unknowns)) < 2 or not curves:
            continue
        for kind, values in curves.items():
            axes.loglog(unknowns, values, "o-" if kind == "error" else "x--", color=f"C{index}", markersize=4,
                        label=f"{label}: {kind}" if label else kind)
        errors = next(iter(curves.values()))
        tail = slice((len(runs) - 1) // 2, None)
        slope = np.polyfit(np.log(unknowns[tail]), np.log(errors[tail]), 1)[0]
        ends = unknowns[tail][[0, -1]]
        heights = 0.6 * errors[-1] * (ends / ends[1]) ** slope
        axes.loglog(ends, heights, ":", color="grey")
        axes.annotate(f"$N^{{{slope:.2f}}}$", (ends[1], heights[1]), ha="right", va="top", color=f"C{index}")
    return finished(axes)


def accuracy(summary: Json) -> Optional[Figure]:
    """Error against the number of solves that each method needs, on one mesh."""
    runs = [run for run in summary["runs"] if "shifts" in run and "sample" not in run]
    if len(runs) < 2 or len({(run["unknowns"], run["alpha"]) for run in runs}) > 1 or "time" in runs[0]:
        return None
    has_errors = all("error" in run for run in runs)
    axes = new_chart("shifted solves", "$L^2$ error" if has_errors else "rational error")
    for method, own in grouped(runs, lambda run: str(run["method"])).items():
        axes.semilogy([run["shifts"] for run in own],
                      [l2_error(run) if has_errors else run["rational_error"] for run in own], "o-", markersize=4,
                      label=method)
    return finished(axes)


def rational_error(summary: Json) -> Optional[Figure]:
    """The relative error of each method's last rational function over the spectrum."""
    axes = new_chart("z", r"$|r(z) - 1/(z^\alpha + q)| \, (z_{min}^\alpha + q)$")
    usable = [run for run in summary["runs"] if "rational" in run and "spectrum" in run and run["alpha"] < 1]
    for method, (*_, run) in grouped(usable, lambda run: str(run["method"])).items():
        z = np.geomspace(run["spectrum"][0], run["spectrum"][1], 2000, dtype=np.longdouble)
        r = run["rational"]
        exact = 1 / (z ** run["alpha"] + run["reaction"])
        values = r["c0"] + (np.array(r["coefficients"]) / (z[:, None] + np.array(r["shifts"]))).sum(axis=1)
        axes.loglog(z, np.maximum(np.abs(values - exact) / exact[0], 1e-3 * run["rational_error"]), linewidth=1,
                    label=f"{method}, {run['shifts']} shifts")
    return finished(axes)


def history(columns: dict[str, Array]) -> Optional[Figure]:
    """The integrals and probes of a time-dependent run."""
    axes = new_chart("t", "")
    for name, values in columns.items():
        if name.endswith("_integral") or "_probe" in name:
            axes.plot(columns["time"], values, "-" if name.endswith("_integral") else "--",
                      label=" ".join(name.rsplit("_", 1)))
    return finished(axes)
