"""How much input is accepted. Each limit is several times the largest real release."""

MEGABYTE = 2**20

FILE_BYTES = 500 * MEGABYTE  # one file, also once decompressed
UNZIPPED_BYTES = 2000 * MEGABYTE  # all the zip files of a source together, or one workbook
ZIP_MEMBERS = 100_000
ZIP_DEPTH = 3
SHEET_CELLS = 50_000_000
LIST_DEPTH = 50  # lists inside lists in an R text file
