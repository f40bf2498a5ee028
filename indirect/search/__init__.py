"""What the searches share: beams and integer programs."""
