import logging
import time

import pytest

from fairsub_pyomo.cli import progress

logger = logging.getLogger("fairsub_pyomo")


@pytest.mark.parametrize(
    ("quiet", "verbose", "steps"), [(False, False, 0), (True, False, 0), (False, True, 2)]
)
def test_a_short_run_shows_only_warnings_unless_verbose(capsys, monkeypatch, quiet, verbose, steps):
    monkeypatch.setattr(progress, "LINE_SECONDS", 60)
    with progress.show_progress(quiet=quiet, verbose=verbose):
        logger.debug("step one")
        logger.info("step two")
        logger.warning("[/b]Hub")
    shown = capsys.readouterr()
    assert shown.out == ""
    assert "Warning: [/b]Hub" in shown.err
    assert shown.err.count("step") == steps
    assert logger.propagate


@pytest.mark.parametrize("terminal", ["0", "1"])
def test_a_long_step_is_shown_while_it_lasts(capsys, monkeypatch, terminal):
    monkeypatch.setattr(progress, "LINE_SECONDS", 0.01)
    monkeypatch.setenv("TTY_COMPATIBLE", terminal)
    monkeypatch.setenv("TERM", "xterm")
    shown, deadline = "", time.monotonic() + 10
    with progress.show_progress(quiet=False, verbose=False):
        logger.info("Pricing [/b]")
        while "Pricing" not in shown and time.monotonic() < deadline:
            time.sleep(0.02)
            shown += capsys.readouterr().err
    assert "Pricing [/b]" in shown
    assert ("\x1b" in shown) == (terminal == "1")
