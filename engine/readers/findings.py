"""What the reader keeps in hand while it reads one file."""

from dataclasses import dataclass, field

from rulecurve.engine.schema.series import ReadOptions


@dataclass
class Findings:
    options: ReadOptions
    remarks: list[str] = field(default_factory=list)  # what was skipped
    assumptions: list[str] = field(default_factory=list)  # what was taken in its usual sense, which an option changes

    def trial(self) -> "Findings":
        """A blank copy, for a reading that may be dropped."""
        return Findings(self.options)

    def adopt(self, trial: "Findings") -> None:
        self.remarks += trial.remarks
        self.assumptions += trial.assumptions
