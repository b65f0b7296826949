"""A user's code: find it, check its parameters, know when it has changed, and ship it."""
