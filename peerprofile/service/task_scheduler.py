"""Windows: a scheduled task."""

import getpass
import os
import subprocess
from pathlib import Path
from xml.sax.saxutils import escape

from peerprofile.errors import PeerprofileError
from peerprofile.service.manager import Manager, call, succeeds

# The defaults suit a short chore: they would stop the daemon on battery and after three days, and
# starve it of disk. A login trigger that names no user needs an administrator. The scheduler does
# not restart a program that fails, so the second trigger starts it whenever it is not running.
_TASK = """\
<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo>
    <Description>Runs your peerprofile peer while you are logged in.</Description>
  </RegistrationInfo>
  <Triggers>
    <LogonTrigger>
      <UserId>{user}</UserId>
    </LogonTrigger>
    <TimeTrigger>
      <Repetition>
        <Interval>PT5M</Interval>
      </Repetition>
      <StartBoundary>2020-01-01T00:00:00</StartBoundary>
    </TimeTrigger>
  </Triggers>
  <Principals>
    <Principal id="Author">
      <UserId>{user}</UserId>
      <LogonType>InteractiveToken</LogonType>
      <RunLevel>LeastPrivilege</RunLevel>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
    <Priority>5</Priority>
  </Settings>
  <Actions Context="Author">
    <Exec>
      <Command>"{program}"</Command>
      <Arguments>{arguments}</Arguments>
    </Exec>
  </Actions>
</Task>
"""


class TaskScheduler(Manager):
    """Runs the job while the person is logged in. The scheduler keeps its own copy of the file."""

    kind = "scheduled task"
    encoding = "utf-16"

    @property
    def file(self) -> Path:
        return self.job.data / "task.xml"

    def definition(self) -> str:
        windowless = self.job.python.with_name("pythonw.exe")
        program = str(windowless if windowless.exists() else self.job.python)
        arguments = subprocess.list2cmdline(self.job.arguments)
        if (program + arguments).count("%") > 1:
            raise PeerprofileError(
                "Windows would read the % signs in these paths as a variable. "
                "Rename the folder, or choose another with --data."
            )
        user = "\\".join(filter(None, [os.environ.get("USERDOMAIN"), _user()]))
        return _TASK.format(user=escape(user), program=escape(program), arguments=escape(arguments))

    def is_enabled(self) -> bool:
        # Its other output is in the person's language.
        try:
            task = call("schtasks", "/Query", "/TN", self._task, "/XML")
        except PeerprofileError:
            return False
        return "<Enabled>false</Enabled>" not in task

    def start(self) -> None:
        call("schtasks", "/Create", "/TN", self._task, "/XML", str(self.file), "/F")
        call("schtasks", "/Run", "/TN", self._task)

    def stop(self) -> None:
        if succeeds("schtasks", "/Query", "/TN", self._task):
            succeeds("schtasks", "/End", "/TN", self._task)
            call("schtasks", "/Delete", "/TN", self._task, "/F")

    @property
    def _task(self) -> str:
        """All the users of a machine share one list of tasks."""
        return f"{self.job.name} ({_user()})"


def _user() -> str:
    return os.environ.get("USERNAME") or getpass.getuser()
