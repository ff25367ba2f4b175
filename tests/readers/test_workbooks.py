"""A workbook is read as the spreadsheet shows it."""

import io
from datetime import date

import openpyxl
import pytest
import xlwt

from exactmarket import InputError, Market
from tests.readers import saving

ROWS = [["Name", "Oboe", "Harp", "Tuba"], ["Ada", 4, 0.1, 0], ["Bo", 4, 0, 2], ["Cy", 1, 3, 6]]
MARKET = Market([row[1:] for row in ROWS[1:]], agents=["Ada", "Bo", "Cy"], items=ROWS[0][1:])


def replaced(workbook, old, new, times=-1):
    changed = saving.edited(workbook, lambda xml: xml.replace(old, new, times))
    assert changed != saving.edited(workbook, lambda xml: xml)
    return changed


def xls(rows, hide=False):
    book = xlwt.Workbook()
    book.add_sheet("Old").visibility = 1
    sheet = book.add_sheet("Now")
    for r, cells in enumerate(rows):
        for c, value in enumerate(cells):
            style = xlwt.easyxf(num_format_str="D/M" if isinstance(value, date) else "General")
            sheet.write(r, c, value, style)
            book.get_sheet(0).write(r, c, 1)
    sheet.row(2).hidden = sheet.col(3).hidden = hide
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def hiding_xlsx():
    book = openpyxl.load_workbook(io.BytesIO(saving.xlsx(Now=ROWS)))
    book.active.row_dimensions[3].hidden = book.active.column_dimensions["D"].hidden = True
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def hiding_ods():
    hidden = b' table:visibility="collapse"'
    row = b"><table:table-cell><text:p>Bo"
    columns = b'<table:table-column table:number-columns-repeated="3"/><table:table-column%s/>'
    data = replaced(saving.ods(Now=ROWS), row, hidden + row)
    return replaced(data, b'table:name="Now">', b'table:name="Now">' + columns % hidden)


def test_xls(read):
    assert read(xls(ROWS), "book", strict=True) == MARKET
    with pytest.raises(InputError, match=r"row 2, column 3 .*'2026-02-01"):
        read(xls([ROWS[0], ["Ada", 4, date(2026, 2, 1), 0], *ROWS[2:]]), "book")
    with pytest.raises(InputError, match="not a readable workbook"):
        read(xls(ROWS)[:600], "book")


@pytest.mark.parametrize("save", [hiding_xlsx, hiding_ods, lambda: xls(ROWS, hide=True)])
def test_hidden_rows_and_columns_get_a_warning(read, caplog, save):
    assert read(save(), "book") == MARKET
    assert "hidden row 3 is read too; give" in caplog.text
    assert "`skip_rows='hidden', ignore_columns='Tuba'`" in caplog.text
    assert read(save(), "book", skip_rows="hidden").agents == ("Ada", "Cy")
    assert (
        "hidden column Tuba is read too; give one of these:\n  `ignore_columns='Tuba'`"
        in caplog.text
    )
    assert read(save(), "book", strict=True, keep_rows=3, value_columns="2:4") == MARKET


@pytest.mark.parametrize(
    "rows",
    [
        [*ROWS, ["=A2", "=B2", "=C2", "=D2"]],
        [[*ROWS[0], "Lute"], *([*row, "=1+1"] for row in ROWS[1:])],
        [["Name", "Oboe", "Harp", "=Other!A1"], *ROWS[1:]],
    ],
)
def test_formulas_without_results_are_refused(read, rows):
    unsaved = saving.xlsx(Now=rows)
    for data in (unsaved, replaced(unsaved, b"</f><v />", b"</f><v>0</v>")):
        with pytest.raises(InputError, match="a formula with no saved result"):
            read(data, "book", missing=0)


def test_saved_formulas_are_read_and_unsaved_totals_do_no_harm(read):
    data = saving.xlsx(Now=[*ROWS[:3], ["Cy", 1, 3, "=2*3"]])
    assert read(replaced(data, b"</f><v />", b"</f><v>6</v>"), "book") == MARKET
    totalled = [[*ROWS[0], "Total"], *([*row, "=SUM(B:D)"] for row in ROWS[1:])]
    assert read(saving.xlsx(Now=totalled), "book") == MARKET


def test_an_unsaved_formula_in_ods_is_refused(read):
    cell = b'<table:table-cell table:formula="of:=1+1"/></table:table-row>'
    data = replaced(
        saving.ods(Now=[ROWS[0], ["Ada", 1, 2]]),
        b"2</text:p></table:table-cell></table:table-row>",
        b"2</text:p></table:table-cell>" + cell,
    )
    with pytest.raises(InputError, match=r"row 2, column 4 .*no saved result"):
        read(data, "book", missing=0)


def test_names_are_as_they_are_shown(read):
    broken = saving.xlsx(Now=[ROWS[0], ["Ada_x000D_\nMoss", 1, 2, 4]])
    assert read(broken, "book").agents == ("Ada Moss",)
    named = b'<table:table-cell office:value-type="string" office:string-value="Bo">'
    data = replaced(saving.ods(Now=ROWS), b"<table:table-cell><text:p>Bo</text:p>", named)
    assert read(data, "book") == MARKET


def test_a_hidden_sheet_of_ods_is_read_only_by_name(read):
    style = (
        b'<office:automatic-styles xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0">'
        b'<style:style style:name="h"><style:table-properties table:display="false"/>'
        b"</style:style></office:automatic-styles><office:body>"
    )
    data = replaced(saving.ods(Old=ROWS[:3], Now=ROWS), b"<office:body>", style)
    data = replaced(data, b'table:name="Old"', b'table:name="Old" table:style-name="h"')
    assert read(data, "book") == MARKET
    assert read(data, "book", sheet="Old").agents == ("Ada", "Bo")
