"""The claims as formulas. Only `solvers` imports Z3; a claim's declaration imports only `queries`."""
