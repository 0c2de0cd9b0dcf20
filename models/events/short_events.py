"""Events that are only tried, and so need no more than `type` and `data`."""

from collections.abc import Sequence
from uuid import uuid4


def with_envelopes(documents: Sequence[object], plan: str) -> list[object]:
    """Fill in what each lacks of an envelope. They may come wrapped, as `{"events": [...]}`."""
    match documents:
        case [{"events": list(wrapped)}]:
            documents = wrapped
    envelope = {"specversion": "1.0", "source": f"what-if/{uuid4()}", "subject": plan}
    return [
        {**envelope, "id": f"what-if-{number}", **one} if isinstance(one, dict) else one
        for number, one in enumerate(documents, 1)
    ]
