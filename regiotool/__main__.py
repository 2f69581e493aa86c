"""The process behind ``regiotool`` and ``python -m regiotool``."""

import _thread
import atexit
import gc
import signal
import sys
import time

_AGAIN_AFTER_S = 0.5


def run() -> None:
    """Run the command line.

    Loading libraries makes many objects and no garbage. Sweeping them, during the imports and
    again at exit, would take a sixth of a short command's time.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    stop_cleanly_on_signals()
    from regiotool.cli.app import main

    main()


def stop_cleanly_on_signals() -> None:
    """Treat a request to end, and a closed terminal, as Ctrl-C, so that scratch files are cleared.

    Python drops an interrupt that falls in a finalizer or a callback from C, and the work goes on.
    So the signal is repeated until the process ends, and does nothing while it is being obeyed.
    """
    asked = False

    def stop(number: int, frame: object) -> None:
        nonlocal asked
        if not asked:
            asked = True
            _thread.start_new_thread(_repeat, (signal.Signals(number),))
        elif _is_stopping():
            return
        raise KeyboardInterrupt

    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, stop)


def _repeat(number: signal.Signals) -> None:
    while True:
        time.sleep(_AGAIN_AFTER_S)
        _thread.interrupt_main(number)


def _is_stopping() -> bool:
    import threading

    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt | SystemExit):
        error = error.__context__
    return error is not None or not threading.main_thread().is_alive()


if __name__ == "__main__":
    run()
