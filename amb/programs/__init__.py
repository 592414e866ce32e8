"""Other programs' files, translated to specs and back."""
