"""One module per command, each with `run(args) -> Status`. Only the chosen one is imported."""
