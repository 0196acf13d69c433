"""One script for each paper, which prints our rejection rates beside the published ones."""
