"""From a study, through its stages, to a results folder."""
