"""The data sets that can be fetched by name. The project ships none of their data."""

import os
from dataclasses import dataclass
from typing import Any

_GROUPLENS = "https://files.grouplens.org/datasets/movielens"
# The address of a folder that holds the same zips, for a network that cannot reach GroupLens.
MIRROR_VARIABLE = "PEERPROFILE_CROWD_MIRROR"

TERMS = (
    "MovieLens comes from GroupLens, at the University of Minnesota. It is for research and "
    "non-commercial use, with no warranty, and you may not imply their endorsement. A publication "
    "that uses it must cite Harper and Konstan (2015), https://doi.org/10.1145/2827872."
)


@dataclass(frozen=True)
class PublishedSet:
    """A data set, as it is described before anything is fetched."""

    name: str
    about: str
    megabytes: int  # of the download, roughly

    @property
    def url(self) -> str:
        return f"{(os.environ.get(MIRROR_VARIABLE) or _GROUPLENS).rstrip('/')}/{self.name}.zip"

    @property
    def terms_url(self) -> str:
        return f"{_GROUPLENS}/{self.name}-README.html"

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "about": self.about,
            "megabytes": self.megabytes,
            "url": self.url,
            "terms": TERMS,
            "terms_url": self.terms_url,
        }


PUBLISHED = {
    each.name: each
    for each in (
        PublishedSet("ml-latest-small", "610 people and 9,700 films, up to 2018", 1),
        PublishedSet("ml-32m", "200,000 people and 87,000 films, up to 2023", 240),
    )
}
