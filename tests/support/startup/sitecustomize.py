"""Makes our own deprecation warnings errors in each Python process that a test starts.

conftest.py puts this folder on PYTHONPATH. PYTHONWARNINGS would not do, since it can name a module
only in full, and a warning that one dependency earns from another is not ours to mend.
"""

import os
import warnings

for category in (DeprecationWarning, PendingDeprecationWarning):
    warnings.filterwarnings("error", category=category, module=os.environ.get("OUR_MODULES", "$"))
