"""The benchmark harness. Run `python -m bench` from the checkout; README.md gives the method."""
