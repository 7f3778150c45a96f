"""Gaussian-process surrogates, saved as plain arrays."""
