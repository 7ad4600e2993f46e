"""The suite turns a deprecation in our code into a failure, before Python removes the feature."""

import subprocess
import sys

import pytest

WARN = "import warnings; warnings.warn_explicit('old', DeprecationWarning, 'f.py', 1, {module!r})"


def test_our_deprecation_warning_is_an_error_in_a_test():
    with pytest.raises(DeprecationWarning):
        exec(WARN.format(module="peerprofile.store.database"))


@pytest.mark.parametrize(("module", "code"), [("peerprofile_cli.main", 1), ("aiohttp.web", 0)])
def test_only_ours_is_an_error_in_a_subprocess(module, code):
    done = subprocess.run([sys.executable, "-c", WARN.format(module=module)], capture_output=True)
    assert done.returncode == code
