"""The machinery behind `fairness.solve`. numpy and OR-Tools are imported only when an instance needs them."""
