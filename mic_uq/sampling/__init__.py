"""Distributions, designs, the run store and parallel execution."""
