"""BV4.1, the Berlin procedure of the German Federal Statistical Office: its base model."""
