"""The update laws. A new law is one file here and one line in LAWS."""

from hybrid_gd_ros.descent.laws.gradient import Gradient
from hybrid_gd_ros.descent.laws.law import Law
from hybrid_gd_ros.descent.laws.momentum import Momentum

__all__ = ["LAWS", "Gradient", "Law", "Momentum"]

LAWS: dict[str, type[Law]] = {"gradient": Gradient, "momentum": Momentum}
