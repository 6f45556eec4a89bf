"""Tiles that are built on their own cluster, whichever scheduler computes the array.

`.compute()` goes to Dask's current scheduler, which cannot use the futures of another. There the
graph holds a `Handle` in place of each future, and `build` passes the tile on to the cluster.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from dask._task_spec import Alias  # The public module has it only from Dask 2025.5 on.
from dask.delayed import Delayed
from dask.task_spec import DataNode
from dask.typing import Key
from distributed import Client, Future, futures_of


class Handle:
    """A result on a cluster. It stays there as long as the original handle lives."""

    def __init__(self, key: Key, address: str, future: Future | None = None) -> None:
        self.key, self.address, self.future = key, address, future

    def __reduce__(self) -> tuple[object, ...]:
        return Handle, (self.key, self.address)

    def connect(self) -> AbstractContextManager[Client]:
        if self.future is None:
            client: AbstractContextManager[Client] = Client(self.address, set_as_default=False)
            return client
        return nullcontext(self.future.client)


class _LocalNode(DataNode):  # type: ignore[misc]
    """A handle in this process, and a plain reference to the result once sent to its scheduler."""

    __slots__ = ()

    def __reduce__(self) -> tuple[object, ...]:
        return Alias, (self.key, self.key)


def with_handle(kept: Delayed, *, for_other_cluster: bool) -> Delayed:
    """A persisted result under its own key, so that its own scheduler still finds it."""
    (future,) = futures_of(kept)
    handle = Handle(future.key, future.client.scheduler.address, future)
    node = DataNode if for_other_cluster else _LocalNode
    return Delayed(future.key, {future.key: node(future.key, handle)})


def build(function: Callable[[*tuple[object, ...]], object], *arguments: object) -> object:
    """Call `function` here, or on the cluster if its first argument is a handle."""
    if not isinstance(arguments[0], Handle):
        return function(*arguments)
    with arguments[0].connect() as client:
        inputs = [Future(x.key, client) if isinstance(x, Handle) else x for x in arguments]
        return client.submit(function, *inputs, pure=False).result()
