"""The errors this package raises on purpose."""


class HybridGDError(Exception):
    """Base class. The message is complete: show it without a traceback."""


class InputError(HybridGDError, ValueError):
    """A file, flag or parameter is unusable. Commands exit with 2."""


class ScenarioError(InputError):
    """A scenario is unusable. Carries the file, the key, the problem and the remedy."""

    def __init__(self, file: str, key: str, problem: str, remedy: str) -> None:
        self.file, self.key, self.problem, self.remedy = file, key, problem, remedy
        place = f"{file}: {key}" if key else file
        super().__init__(f"{place}: {problem.rstrip('.')}. {remedy.rstrip('.')}.")

    def __reduce__(self) -> tuple[type, tuple[str, ...]]:  # or a process pool would hang on it
        return type(self), (self.file, self.key, self.problem, self.remedy)


class DataError(InputError):
    """Data is unusable. Raised by code that does not know which file or key held it."""

    def __init__(self, problem: str, remedy: str) -> None:
        self.problem, self.remedy = problem, remedy
        super().__init__(f"{problem}. {remedy}.")

    def __reduce__(self) -> tuple[type, tuple[str, ...]]:
        return type(self), (self.problem, self.remedy)


class RunError(HybridGDError, RuntimeError):
    """The input was good but the job failed. Commands exit with 1."""
