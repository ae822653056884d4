"""Control characters in a user's text, kept away from terminals, names and logs."""


def printable(text: str, stand_in: str | None = None) -> str:
    """Show each as its escape code, and keep the lines. A stand-in replaces line ends too."""
    if stand_in is None:
        return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    return "".join(c if c.isprintable() else stand_in for c in text)
