"""The front door: command line, campaigns and reports. The library is `fairness` and its neighbours."""

__all__: list[str] = []
