"""What joins stations to components and observers: their signals, and services that a component ends."""

from queuekit.models.live.open_ended import OpenEnded
from queuekit.models.live.station_signals import Arrived, Interrupted, Left, Queued, Started, StationSignal

__all__ = ["Arrived", "Interrupted", "Left", "OpenEnded", "Queued", "Started", "StationSignal"]
