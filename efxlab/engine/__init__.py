"""Fuzzing in seeded shards: `plan` deals out tasks, `tasks` does them anywhere, `coordinator` connects the two."""
