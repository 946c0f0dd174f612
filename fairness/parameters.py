"""The names of the numbers that procedures and claims read beside an instance."""

#: An instance file may have these keys too. Whoever reads a parameter adds its name when imported.
PARAMETER_KEYS: set[str] = set()
