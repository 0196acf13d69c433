"""The result, variances and blocks that the three families of tests share."""
