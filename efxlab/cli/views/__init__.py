"""What the harness's commands show in the terminal."""
