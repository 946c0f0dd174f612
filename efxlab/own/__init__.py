"""The user's own claims and algorithms. Code is loaded only when the command line names it."""
