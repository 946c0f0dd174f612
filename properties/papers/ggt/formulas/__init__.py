"""The claims as formulas for Z3, by the names that their queries give."""
