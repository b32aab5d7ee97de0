"""Plots of the output of specfrac."""
