"""Writes the workbooks in signals/ that have several sheets or a gap, with made-up numbers. Needs openpyxl and xlwt."""

import datetime
from pathlib import Path

import openpyxl
import xlwt

FOLDER = Path(__file__).parent / "signals"
NEAR = [1.5, -12.25, -88.5, -310.75, -402.5, -151.25, -20.5, 3.75]
FAR = [0.5, 2.25, -4.5, -61.25, -240.5, -377.75, -190.25, -33.5]
NOTES = [["Operator", "lab"], ["Gauge factor", 2.1], ["Day", datetime.date(2025, 3, 4)]]
SHOT = [
    [],
    [None, "Shot 1"],
    [None, "Time", 'Near\n"gauge"', "Far"],
    [None, "µs", "µε", "µε"],
    *([None, 2.5 * i, near if i != 3 else None, far] for i, (near, far) in enumerate(zip(NEAR, FAR, strict=True))),
]
RATE = [["Sample rate", 400, "kHz"], ["Near"], *([near] for near in NEAR)]
STAMPS = [
    ["Stamp", "Near"],
    *([datetime.datetime(2025, 3, 4, 10, 20, i), near] for i, near in enumerate(NEAR)),
]
BOOKS = {
    "one_table": {"Notes": NOTES, "Shot": SHOT, "Empty": []},
    "three_tables": {"Shot": SHOT, "Rate": RATE, "Stamps": STAMPS},
}

for name, sheets in BOOKS.items():
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.remove(new.active)
    for title, rows in sheets.items():
        sheet, old_sheet = new.create_sheet(title), old.add_sheet(title)
        for i, row in enumerate(rows):
            sheet.append(row)
            for j, value in enumerate(row):
                dated = isinstance(value, datetime.date)
                old_sheet.write(i, j, value, xlwt.easyxf(num_format_str="YYYY-MM-DD hh:mm:ss" if dated else "General"))
    new.save(FOLDER / f"{name}.xlsx")
    old.save(FOLDER / f"{name}.xls")

new = openpyxl.Workbook()
for row in [*RATE[:5], [], *RATE[6:]]:
    new.active.append(row)
new.save(FOLDER / "gap.xlsx")

old = xlwt.Workbook()
per_cent, merged, formulas = (old.add_sheet(title) for title in ("Per cent", "Merged", "Formulas"))
for sheet, headings in [(per_cent, ["Far (%)"]), (formulas, ["Near", "Far"]), (merged, [])]:
    for j, heading in enumerate(["Time (us)", *headings]):
        sheet.write(1, j, heading)
merged.write_merge(0, 0, 1, 2, "Strain (microstrain)")
merged.write(1, 1, "Near")
merged.write(1, 2, "Far")
for i, (near, far) in enumerate(zip(NEAR, FAR, strict=True)):
    per_cent.write(2 + i, 0, 2.5 * i)
    per_cent.write(2 + i, 1, 1e-6 * far, xlwt.easyxf(num_format_str="0.0000%"))
    for sheet, last in [(merged, far), (formulas, xlwt.Formula(f"2*B{3 + i}"))]:
        for j, value in enumerate([2.5 * i, near, last]):
            sheet.write(2 + i, j, value)
old.save(FOLDER / "old_formats.xls")

# Two cells in opposite corners.
old = xlwt.Workbook()
sheet = old.add_sheet("Corners")
sheet.write(0, 0, 1)
sheet.write(65535, 255, 2)
old.save(FOLDER / "corners.xls")
