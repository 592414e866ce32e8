"""`adjust`, and what it gives, as pandas values on the user's index."""
