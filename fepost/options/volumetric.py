"""Options of the volumetric rules."""

from pydantic import Field

from fepost.schema import Positive, Table


class VolumetricOptions(Table):
    effective_distance: Positive | None = Field(
        None, description="the effective distance in mm, in place of the one from the gradient"
    )
