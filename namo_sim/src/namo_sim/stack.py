"""The names and hints that the launch files share for running a scenario on a real navigation stack."""

LOCALISATIONS = ("truth", "gmapping", "amcl")
SOURCE_AGAIN = "if they are in another workspace, source that first, and then scripts/env.sh"
