"""Bayesian calibration with emcee."""
