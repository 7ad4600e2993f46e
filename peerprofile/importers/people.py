"""Picks one person's rows from a table that may hold several people's."""

from collections.abc import Iterator

from peerprofile.importers.intake import Intake
from peerprofile.importers.questions import Question, listed
from peerprofile.importers.readers.rows import Row, Table

# People that a question offers. A data set has many more, and is not read to its end for this.
_CHOICES = 20


def rows_of_one_person(
    table: Table, intake: Intake, columns: tuple[str, ...], noun: str
) -> Iterator[Row]:
    """The rows of the person that the options name, or of the only one. Otherwise it asks."""
    if table.columns.isdisjoint(columns):
        yield from table.rows
        return
    wanted, name = intake.options.user, table.file.name
    people: dict[str, None] = {}
    found = False
    for row in table.rows:
        person = row.get(*columns)
        # A name with nothing beside it is a note under the table.
        if person and len(people) < _CHOICES and len(row.cells) > 1:
            people[person] = None
        if wanted is None and len(people) == _CHOICES:
            break
        if wanted is None or person == wanted:
            found = True
            yield row
    if wanted is not None:
        intake.used.add("user")
    if people and (not found or (wanted is None and len(people) > 1)):
        doubt = "holds several people's ratings" if found else f'has no {noun} "{wanted}"'
        last = max(people)
        example = last if last.isalnum() else f'"{last}"'
        raise Question(
            f"{name} {doubt}. Choose one {noun} of {listed(list(people))}, as in --user {example}.",
            *(name, "user", list(people)),
        )
