"""`hybrid-gd analyze`."""

import textwrap
from argparse import Namespace
from pathlib import Path

from hybrid_gd_ros.analysis import wording
from hybrid_gd_ros.analysis.convergence import study_convergence
from hybrid_gd_ros.analysis.record.export import export_tables
from hybrid_gd_ros.analysis.record.outcome import headline
from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.cli.bag import open_bag
from hybrid_gd_ros.cli.outputs import write_outputs, write_plot
from hybrid_gd_ros.common.phrases import labelled, table


def execute(arguments: Namespace) -> Answer:
    """Give the verdict on a recorded run, and then the evidence."""
    recording, given = open_bag(arguments, tables=bool(arguments.export))
    from hybrid_gd_ros.analysis.findings import gather_findings

    if given and given.fingerprint != recording.scenario.fingerprint:
        recording.notes.append("The bag holds the run's own scenario, so --scenario was not used.")
    study = study_convergence(recording.record)
    findings = gather_findings(recording, study)
    write_outputs(arguments, recording.record)
    if arguments.export:
        export_tables(recording.record, Path(arguments.export))
    if arguments.evidence:
        from hybrid_gd_ros.views.plots.overview import evidence

        write_plot(arguments.evidence, lambda: evidence(recording.record, study))
    if arguments.report:
        from hybrid_gd_ros.views.plots.report import write_report

        write_report(Path(arguments.report), recording.record, study, findings)
    outcome = headline(findings, recording.scenario)  # on one line, however long
    paragraphs = [
        f"{outcome}\n{textwrap.fill(findings['verdict'].removeprefix(outcome).strip(), 100)}",
        *(textwrap.fill(note, 100) for note in findings["notes"]),
        labelled(wording.facts(findings)),
        table([wording.COLUMNS, *wording.robot_rows(findings)]),
        textwrap.fill(wording.LEGEND, 100),
    ]
    failed = arguments.strict and (findings["violations"] or not findings["checked"])
    return Answer(findings, "\n\n".join(paragraphs), int(bool(failed)))
