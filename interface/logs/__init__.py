"""Reading logs of customers, and tables of counts, as people save them."""

from queuekit.logs.log import Log
from queuekit.logs.reader import read_log

__all__ = ["Log", "read_log"]
