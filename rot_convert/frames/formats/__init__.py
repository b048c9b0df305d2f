"""The files that hold transforms. `table.py` has one entry for each format."""
