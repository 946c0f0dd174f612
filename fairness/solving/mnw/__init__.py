"""Maximum Nash welfare. `optimum` splits the instance, and `stages` orders the algorithms."""
