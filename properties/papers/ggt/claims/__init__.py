"""The claims, one module per part of the paper, in the paper's order."""
