"""Writers that save rows as other programs do."""

import csv
import io
import zipfile

import openpyxl
from odf import opendocument, table, text


def delimited(rows, separator=",", **style):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, **style).writerows(rows)
    return stream.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(**sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row:
                kind = {} if isinstance(value, str) else {"valuetype": "float", "value": value}
                line.addElement(cell := table.TableCell(**kind))
                cell.addElement(text.P(text=f"{value:.0f}" if kind else value))
        # Office programs pad every sheet to its full size in this way.
        sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_048_000))
        rest.addElement(table.TableCell(numbercolumnsrepeated=16_384))
    book.write(stream := io.BytesIO())
    return stream.getvalue()


def edited(workbook, change):
    """The workbook with `change` applied to the bytes of each part."""
    source, stream = zipfile.ZipFile(io.BytesIO(workbook)), io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)))
    return stream.getvalue()
