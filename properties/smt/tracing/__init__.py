"""Following code that was not written for unknown numbers, on instances of one size."""
