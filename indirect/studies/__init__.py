"""Parameter continuation: how an optimum changes with one or two numbers."""
