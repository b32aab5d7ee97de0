"""Plots of the output of specfrac."""

import sys


def main() -> int:
    """The command specfrac-plot."""
    try:
        from specfrac_plot import command
    except ModuleNotFoundError as error:
        sys.exit(f"specfrac-plot: error: {error}; install the package python3-matplotlib, or matplotlib with pip")
    return command.main()
