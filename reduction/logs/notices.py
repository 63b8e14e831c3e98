"""What the reader has to tell about a file. Repeats are counted, so that a long log gives a short list."""

from collections import Counter

from config.language import tr


class Notices:
    """Sentences for the user, each kept once and in the order in which they first came."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first: dict[str, str] = {}

    def add(self, text: str) -> None:
        """Adds a sentence that is shown as it is, however often it is added."""
        self._counts.setdefault(text, 0)

    def count(self, text: str, first: str, times: int = 1) -> None:
        """Counts something that may recur. `text` has no full stop, and `first` says where it happened."""
        self._counts[text] += times
        self._first.setdefault(text, first)

    def sentences(self) -> list[str]:
        return [self._sentence(text, times) for text, times in self._counts.items()]

    def _sentence(self, text: str, times: int) -> str:
        if text not in self._first:
            return text
        return (
            f"{text} ({self._first[text]})."
            if times == 1
            else tr("{text} ({times} times, first {first}).", text=text, times=times, first=self._first[text])
        )
