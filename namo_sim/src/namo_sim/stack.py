"""The real stack that a scenario may run on."""

LOCALISATIONS = ("truth", "gmapping", "amcl")
SOURCE_AGAIN = "if they are in another workspace, source that first, and then scripts/env.sh"
