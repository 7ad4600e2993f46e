"""The simulator, local swarms, data sets, evaluation and the paper's algorithms."""
