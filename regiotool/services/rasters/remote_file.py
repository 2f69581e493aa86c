"""A GeoTIFF on a server, which GDAL reads through the client, by range requests."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from regiotool.messages import Message
from regiotool.services.client import BadReplyError, Client, Reply

CHUNK_BYTES = 64 * 1024
"""The unit that is asked for and cached."""

_CHUNKS_A_REQUEST = 32
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_NAME = "remote.tif"


class RemoteFile:
    """The bytes of a file. Its chunks are cached under its version, so two are never mixed."""

    def __init__(self, client: Client, url: str) -> None:
        self._client, self._url = client, url
        self._chunks: dict[int, bytes] = {}
        self._version = (client.cached(url) or b"").decode()  # the size, and the server's tag
        self.failure: BaseException | None = None  # met inside GDAL, which cannot pass it on

    @property
    def size(self) -> int:
        """Its length in bytes."""
        return int(self._version.split()[0])

    def find(self, absent: tuple[int, ...] = ()) -> bool:
        """Whether the server has it. The ``absent`` statuses say no, and any other is a failure."""
        if not self._version and not self._client.cached(self._absence_key):
            self._download(0, 1, absent)
        return bool(self._version)

    def note_absence(self) -> None:
        """Do not ask for it again today."""
        self._client.cache.save(self._absence_key, b"absent")

    @property
    def _absence_key(self) -> str:
        return f"{self._url} absent on {datetime.date.today()}"

    def read(self, start: int, stop: int) -> bytes:
        """A span of bytes. Neighbouring chunks that are not cached come in one request."""
        wanted = range(start // CHUNK_BYTES, -(-stop // CHUNK_BYTES))
        for index in wanted:
            end = index
            while end < min(wanted.stop, index + _CHUNKS_A_REQUEST) and not self._has(end):
                end += 1
            if end > index:
                self._download(index, end)
        skipped = wanted.start * CHUNK_BYTES
        return b"".join(self._chunks[index] for index in wanted)[start - skipped : stop - skipped]

    def forget(self) -> None:
        """Drop from the cache all that was read."""
        for key in (self._url, *map(self._key, self._chunks)):
            self._client.cache.forget(key)

    def _key(self, index: int) -> str:
        return f"{self._url} {self._version} {index}"

    def _has(self, index: int) -> bool:
        if index not in self._chunks and (chunk := self._client.cached(self._key(index))):
            self._chunks[index] = chunk
        return index in self._chunks

    def _download(self, first: int, end: int, absent: tuple[int, ...] = ()) -> None:
        start, stop = first * CHUNK_BYTES, end * CHUNK_BYTES
        stop = min(stop, self.size) if self._version else stop
        headers = {"Range": f"bytes={start}-{stop - 1}", "Accept-Encoding": "identity"}

        def read(reply: Reply) -> None:
            if reply.status not in absent:
                self._keep(reply, start, stop)

        self._client.ask(self._url, read, lambda: headers)

    def _keep(self, reply: Reply, start: int, stop: int) -> None:
        reply.require(200, 206)
        if reply.status == 200:  # a server that ignores ranges sends the whole file
            start, size = 0, len(reply.body)
        else:
            span = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("content-range", ""))
            size = int(span[2]) if span else 0
            if not span or (int(span[1]), len(reply.body)) != (start, min(stop, size) - start):
                raise BadReplyError(Message("services.cut_off"))
        if start == 0 and not reply.body.startswith(_TIFF_MARKS):
            raise BadReplyError(Message("services.not_data"))
        version = f"{size} {reply.headers.get('etag') or reply.headers.get('last-modified', '')}"
        if self._version and version != self._version:
            self.forget()
            raise BadReplyError(Message("services.changed"), final=True)
        is_new, self._version = not self._version, version
        for offset in range(0, len(reply.body), CHUNK_BYTES):
            index = (start + offset) // CHUNK_BYTES
            self._chunks[index] = reply.body[offset : offset + CHUNK_BYTES]
            self._client.cache.save(self._key(index), self._chunks[index])
        if is_new:
            self._client.cache.save(self._url, version.encode())

    @contextmanager
    def raster(self) -> Iterator[Any]:
        """The file as a rasterio dataset, once ``find`` has found it."""

        def opener(name: str, mode: str = "rb") -> _Stream:
            if name != _NAME:  # GDAL looks for side files
                raise FileNotFoundError(name)
            return _Stream(self)

        try:
            with (
                warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
                rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
                rasterio.open(_NAME, driver="GTiff", opener=opener) as dataset,
            ):
                if not (dataset.crs and dataset.crs.is_geographic and dataset.transform.e < 0):
                    raise RasterioError
                yield dataset
        except RasterioError:
            if self.failure is None:
                self.forget()
                self.failure = self._client.error(Message("services.bad_raster"))
        finally:
            if self.failure is not None:
                raise self.failure from None


class _Stream(io.RawIOBase):
    """A position in a remote file. After a failure it reads as if the file had ended."""

    def __init__(self, file: RemoteFile) -> None:
        self._file, self._position = file, 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = (0, self._position, self._file.size)[whence] + offset
        return self._position

    def tell(self) -> int:
        return self._position

    def read(self, size: int = -1) -> bytes:
        stop = self._file.size if size < 0 else min(self._position + size, self._file.size)
        if self._file.failure is not None or stop <= self._position:
            return b""
        try:
            data = self._file.read(self._position, stop)
        except BaseException as failure:  # Ctrl-C too
            self._file.failure = failure
            return b""
        self._position = stop
        return data
