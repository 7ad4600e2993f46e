"""What the text in a cell means: scores and their scales, titles, books and credits."""
