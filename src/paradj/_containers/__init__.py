"""From what the caller passes to a `Problem`, and from its result back to the caller's kind."""
