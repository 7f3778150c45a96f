"""Results as text, figures and one self-contained page."""
