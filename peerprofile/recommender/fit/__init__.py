"""The arithmetic of a ranking: tables of votes, the ridge fit, and the evidence for a reason."""
