"""The paper's law."""

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.flow_and_jump import flow
from hybrid_gd_ros.descent.laws.law import Law
from hybrid_gd_ros.descent.user_class import Instances


class Gradient(Law):
    """u = −γτ∇L(η)."""

    def aim(
        self,
        x: Array,
        moves: "Array | None",
        gradient: Array,
        period: float,
        own: slice,
        instances: Instances,
    ) -> Array:
        return flow(x, gradient, self.certificate.gain, period)

    def contraction(self, period: float) -> float:
        return self.certificate.contraction(period)

    def rounds_to_shrink(self, factor: float) -> tuple[float, float]:
        return self.certificate.rounds_to_shrink(factor)
