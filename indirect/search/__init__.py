"""What the searches share: beams, neighbours and integer programs."""
