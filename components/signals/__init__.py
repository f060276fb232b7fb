"""Typed events between components, and the observers that watch them."""

from queuekit.components.signals.board import Board
from queuekit.components.signals.delivery import Addressed, Direct
from queuekit.components.signals.event_trace import EventTrace
from queuekit.components.signals.observer import Observer
from queuekit.components.signals.ports import Input, Output
from queuekit.components.signals.signal import Signal
from queuekit.components.signals.switchboard import Switchboard
from queuekit.components.signals.time_series import TimeSeries

__all__ = [
    "Addressed",
    "Board",
    "Direct",
    "EventTrace",
    "Input",
    "Observer",
    "Output",
    "Signal",
    "Switchboard",
    "TimeSeries",
]
