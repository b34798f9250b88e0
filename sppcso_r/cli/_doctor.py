"""`sppcso doctor`: explain the installation."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Changes nothing. The exit status is 1 if a fault stops fitting."


def run(args: argparse.Namespace) -> int:
    from ..r.install._diagnosis import diagnose

    findings = diagnose()
    width = max(len(finding.subject) for finding in findings)
    for finding in findings:
        print(f"{finding.status:8} {finding.subject:{width}}  {finding.text}")
        for step, command in enumerate((finding.cure or "").splitlines()):
            print(f"{'':8} {'':{width}}  {'then' if step else 'cure'}: {command}")
    if any(finding.status == "fault" for finding in findings):
        print("\nFitting will not work until the faults above are cured.")
        return 1
    print("\nReady to fit.")
    return 0
