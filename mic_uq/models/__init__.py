"""A study's values as solver problems, and those as vectorised models."""
