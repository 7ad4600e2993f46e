import sys

import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.lab import plots


def test_a_figure_is_saved_into_a_new_folder(tmp_path):
    with plots.figure(tmp_path / "new" / "plots", "line", panels=2) as (left, _):
        left.plot([1, 2])
    assert (tmp_path / "new" / "plots" / "line.png").read_bytes().startswith(b"\x89PNG")


def test_a_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(PeerprofileError, match="Cannot write plots"):
        plots.prepare(tmp_path / "file" / "plots")


def test_without_matplotlib_it_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(PeerprofileError, match=r"\.\[lab\]"):
        plots.prepare(tmp_path)
