"""Errors meant for the user's eyes."""


class QfaError(ValueError):
    """Bad input or a refused request. The message names the cause and the remedy."""
