"""What `check` says of the certificates."""

from hybrid_gd_ros.common.phrases import duration
from hybrid_gd_ros.descent.laws import Gradient, Momentum
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.scenario.terms.formation import Formation


def sharp_bound_in_words(scenario: Scenario) -> str:
    """Say whether the periods meet 2/(gain·K), and what follows from that."""
    certificate = scenario.certificate
    if certificate.unproved:
        return (
            f"NO CERTIFICATE: nothing is proved of {certificate.unproved}, so L may rise and the "
            "team may diverge. Any speed limit, radius, walls and leash hold whatever it does."
        )
    if isinstance(scenario.law, Momentum):
        return (
            f"Certified at any period, with μ = {scenario.law.mu:.3g}. Momentum may raise L "
            "for a while, but its steps never raise the energy E = L + (K/2)Σ‖move‖², whichever "
            f"messages are lost.{detours(scenario)}"
        )
    bound = f"2/(gain·K) = {duration(certificate.sharp_bound)}"
    if not certificate.certified:
        return f"NOT CERTIFIED: tau_max is not below {bound}, so the team may diverge."
    if certificate.staleness:
        about = "" if certificate.spectrum.beta_proven else "about "
        return (
            f"tau_max is below {bound}, but L may rise while robots are quiet. While no message is "
            f"lost and no limit acts, the team comes within {about}{certificate.error_bound:.2g} m "
            "of the minimiser, and stays there."
        )
    text = (
        f"Certified: tau_max is below {bound}. The algorithm's steps never raise L, whichever "
        f"messages are lost.{detours(scenario)}"
    )
    if certificate.tau_max > certificate.sharp_bound / 2 * (1 + 1e-9):
        calm = 1 / (certificate.K * certificate.tau_max)
        text += f" Robots will overshoot and zigzag; a gain of {calm:.3g} (`auto`) avoids that."
    return text


def detours(scenario: Scenario) -> str:
    """Say what else may raise L in this scenario, if anything."""
    text = ""
    if scenario.limits.radius or scenario.limits.floor or scenario.mission.steerable:
        text = " A detour round a wall or a robot can raise it, and so can a new goal."
    if any(isinstance(term, Formation) and term.proximity for term in scenario.terms):
        text += " L can rise when an edge of the formation forms or breaks."
        text += " The other terms may keep that up for ever." if len(scenario.terms) > 1 else ""
    return text


def paper_bound_in_words(scenario: Scenario) -> str:
    """Say whether the paper's theorem applies."""
    certificate = scenario.certificate
    bound = f"β²/(3·gain·K³) = {duration(certificate.paper_bound)}"
    if not isinstance(scenario.law, Gradient):
        return "The paper's theorem covers only its own update law."
    if scenario.schedule.talk:
        return "The paper's theorem needs every robot to talk in every round."
    if not scenario.objective.convex:
        return "The paper's theorem does not cover this objective, which need not be convex."
    if not certificate.beta:
        return (
            "The paper's theorem does not cover β = 0, where many positions are equally good. The "
            "team still converges. Its rate is set by the least positive eigenvalue, "
            f"{certificate.spectrum.beta_plus:.4g}. It ends at the best position nearest its "
            "start, or another if a limit acts or a message is lost."
        )
    if not certificate.spectrum.beta_proven:
        return "Not claimed: at this size β is only an estimate. The sharp bound does not need it."
    if certificate.paper_certified:
        return (
            f"Certified: tau_max is below {bound}. The paper's bound on the error then shrinks "
            f"at {certificate.paper_rate:.3g}/s, while no message is lost and no limit acts."
        )
    return (
        f"Not met: the paper's theorem needs tau_max below {bound}. You need not meet it, since "
        "the sharp bound above is enough to converge."
    )
