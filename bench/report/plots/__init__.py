"""Plots of a fit, of a run's readings and of several runs, on Matplotlib, which is slow to import."""
