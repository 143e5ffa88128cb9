"""Writes table.xls, with xlwt. Run it in this folder."""

import xlwt

ROWS = [["id", "year", "size"], ["007", 1990, 1234.5], ["NA", 1991, None], ["Baía", 1992, 0.25]]

book = xlwt.Workbook()
book.add_sheet("Notes").write(0, 0, "About this file")
for name, hidden in (("Data", 0), ("Old", 1)):
    sheet = book.add_sheet(name)
    sheet.visibility = hidden
    for row, cells in enumerate(ROWS, 2):
        for column, cell in enumerate(cells, 1):
            sheet.write(row, column, cell)
book.save("table.xls")
