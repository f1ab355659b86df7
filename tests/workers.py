"""A stand-in for a cluster, in this process."""

from hts.execution.local import LocalExecutor
from hts.execution.memory import Room


class Workers(LocalExecutor):
    """So many workers of one thread, each with so many bytes. Their tasks run at once."""

    is_cluster = True

    def __init__(self, count, available=1e12):
        super().__init__(1)
        self.workers, self.available = count, available

    def rooms(self):
        return [Room(f"worker-{number}", 1, self.available) for number in range(self.workers)]
