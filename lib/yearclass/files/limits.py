"""How much input is accepted. The limits stop a wrong or runaway file, not real data."""

MEGABYTE = 2**20

FILE_BYTES = 2000 * MEGABYTE  # one file, also once decompressed
UNZIPPED_BYTES = 4000 * MEGABYTE  # all the zip files of a source together, or one workbook
ZIP_MEMBERS = 100_000
ZIP_DEPTH = 3
SHEET_CELLS = 50_000_000
R_VALUES = 200_000_000  # in one binary R file
R_DEPTH = 10_000  # objects inside objects there, the code of a fitted model included
LIST_DEPTH = 50  # lists inside lists in an R text file
