"""Makes a channel of each address in the settings, or refuses it with the cure."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from daemon.delivery.channel import Channel
from daemon.settings import Settings
from models.errors import InputError, quote
from models.store.deliveries import Label


def open_channels(settings: Settings, http_url: str) -> dict[Label, Channel]:
    """Nothing is sent yet. Only a daemon with such addresses imports the libraries for them."""
    channels: list[tuple[str, str, Channel]] = []
    for number, webhook in enumerate(settings.webhook_url, 1):
        from daemon.delivery.webhook import WebhookChannel

        with _about("webhook_url", name := webhook.name or f"webhook {number}"):
            channels.append((webhook.key, name, WebhookChannel(webhook, settings.webhook_secret)))
    for number, people in enumerate(settings.notify, 1):
        from daemon.delivery.people import PeopleChannel

        console = settings.public_url or http_url
        with _about("notify", name := people.name or f"notify {number}"):
            channels.append((people.key, name, PeopleChannel(people, console)))
    return dict(_labelled(channels))


@contextmanager
def _about(setting: str, name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(f"settings: {setting} ({name})") from None


def _labelled(channels: list[tuple[str, str, Channel]]) -> Iterator[tuple[Label, Channel]]:
    """One URL may stand twice, with other filters or tokens. Those are told apart by order."""
    keys: Counter[str] = Counter()
    names = Counter(name for _, name, _ in channels)
    for key, name, channel in channels:
        if names[name] > 1:
            raise InputError(f"settings: two addresses are named {quote(name)}; give each its own")
        keys[key] += 1
        yield Label(f"{key}/{keys[key]}", name, channel.target), channel
