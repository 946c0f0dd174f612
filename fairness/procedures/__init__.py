"""The paper's five procedures, as printed. Each takes an oracle and a tie-breaker, and returns a trace."""
