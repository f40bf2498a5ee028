"""One transfer: its statement, first guesses, the ladder of strategies, and diagnosis."""
