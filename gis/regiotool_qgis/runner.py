"""Run the ``regiotool`` command, and relay its progress, warnings and errors to Processing."""

from __future__ import annotations

import os
import queue
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import IO

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .language import qgis_language, step_name, tr

_PROGRESS = re.compile(r"progress (\d+)/(\d+) (.*)")
# QGIS points these at its own Python, PROJ and GDAL, which are not regiotool's.
_QGIS_VARIABLES = ("PYTHON", "__PYVENV", "PROJ_", "GDAL_", "GEOTIFF_", "QT_")
_POLL_SECONDS = 0.1
_TIDY_SECONDS = 5.0


def find_command(setting: str) -> str:
    """The program that the setting names, or else ``regiotool`` on the PATH."""
    found = shutil.which(setting or "regiotool")
    if found:
        return found
    cause = tr("{path} is not a program", path=setting) if setting else tr("it is not on the PATH")
    raise QgsProcessingException(
        tr(
            "The regiotool command was not found: {cause}. Install regiotool, then give the "
            'path of its command in {where}. "regiotool qgis-plugin" prints that path.',
            cause=cause,
            where=_settings_menu(),
        )
    )


def _settings_menu() -> str:
    return tr("Settings > Options > Processing > Providers > regiotool")


def run(command: Sequence[str], feedback: QgsProcessingFeedback) -> str:
    """Run a command to its end and return its standard output. Failing or cancelling raises."""
    feedback.pushCommandInfo(subprocess.list2cmdline(command))
    with tempfile.TemporaryFile() as output:
        process = _start(command, output)
        try:
            messages = _follow(process, feedback)
        finally:
            _stop(process)
        if process.returncode != 0:
            raise QgsProcessingException(
                "\n".join(messages)
                or tr("regiotool stopped with status {status}.", status=process.returncode)
            )
        for message in messages:
            feedback.pushConsoleInfo(message)
        output.seek(0)
        return output.read().decode("utf-8", "replace")


def _start(command: Sequence[str], output: IO[bytes]) -> subprocess.Popen[bytes]:
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith(_QGIS_VARIABLES)
    }
    environment.update(
        REGIOTOOL_PROGRESS="lines", REGIOTOOL_LANG=qgis_language(), PYTHONIOENCODING="utf-8"
    )
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            env=environment,
            start_new_session=sys.platform != "win32",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(
            tr(
                "{path} could not be started: {error}. Check its path in {where}.",
                path=command[0],
                error=error.strerror,
                where=_settings_menu(),
            )
        ) from error


def _read_lines(stream: IO[bytes], lines: queue.Queue[str | None]) -> None:
    with stream:
        for line in stream:
            lines.put(line.decode("utf-8", "replace").rstrip())
    lines.put(None)


def _follow(process: subprocess.Popen[bytes], feedback: QgsProcessingFeedback) -> list[str]:
    """Relay standard error until the process ends, and return the lines not yet shown."""
    lines: queue.Queue[str | None] = queue.Queue()
    threading.Thread(target=_read_lines, args=(process.stderr, lines), daemon=True).start()
    messages: list[str] = []
    step = ""
    while not feedback.isCanceled():
        try:
            line = lines.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if line is None:
            process.wait()
            return messages
        if progress := _PROGRESS.fullmatch(line):
            if progress[3] != step:
                step = progress[3]
                feedback.setProgressText(step_name(step))
            feedback.setProgress(100 * int(progress[1]) / max(int(progress[2]), 1))
        elif line.startswith("Warning: "):
            feedback.pushWarning(line.partition(" ")[2])
        elif line:
            messages.append(re.sub("^Error:", tr("Error:"), line))
    raise QgsProcessingException(tr("Cancelled."))


def _stop(process: subprocess.Popen[bytes]) -> None:
    """End a process that still runs; where there are signals, let it clear its scratch files."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        process.kill()  # the launcher's job object takes its Python with it
    else:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)  # a QGIS in the background ignores SIGINT
            try:
                process.wait(_TIDY_SECONDS)
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
    process.wait()
