"""The shelf: a folder for each paper. See `properties.paper`."""
