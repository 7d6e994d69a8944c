"""What the coordinator asks of its workers, be they forked or on a cluster. They are known by number."""

from collections.abc import Iterator

from xcsp_solver.parallel.messages import Job, Loss, Mail, Report


class Workers:
    def start(self, job: Job) -> None:
        """It ends the job before. Each worker begins with an empty report."""
        raise NotImplementedError

    def reports(self) -> Iterator[tuple[int, Report | Loss]]:
        """It waits a moment for the first. An error that a worker has raised is raised here."""
        raise NotImplementedError

    def send(self, worker: int, mail: Mail) -> None:
        raise NotImplementedError

    def dismiss(self, worker: int) -> None:
        raise NotImplementedError

    def may_report(self) -> bool:
        """False once all are gone, and no other can come."""
        return True

    def process_ids(self) -> list[int]:
        return []

    def close(self) -> None:
        raise NotImplementedError
