"""What forecasting libraries return, joined into the cells of one panel."""
