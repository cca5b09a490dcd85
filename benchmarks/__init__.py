"""Studies and timings too long for the build. Each writes a table to data/results."""
