"""One contest a package: its rules, score, solution file and verifier."""
