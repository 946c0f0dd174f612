"""The user's own claims and algorithms. Code is loaded only when she names it, and never by a stored file."""
