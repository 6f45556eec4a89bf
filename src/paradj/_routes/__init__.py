"""Maps that several rings share. Each turns a question into an easier one, and back."""
