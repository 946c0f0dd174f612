"""What runs find and store: findings, tallies, verdicts and results. Nothing here runs a claim."""
