import zipfile

import numpy as np
import openpyxl
import pytest

from fepost import InputError
from fepost.sheets import read_sheet, workbook
from fepost.sheets.units import unit_size


@pytest.fixture
def sheet(tmp_path):
    def read(text, **options):
        (tmp_path / "a.csv").write_text(text, "utf-8")
        return read_sheet(tmp_path / "a.csv", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "time,load\n0.5,-1200.25\n1,3e2\n",
        "time;load\n0,5;-1200,25\n1;3E+02",
        "time;load\n0,5;-1.200,25\n1;300",
        'time,load\n0.5,"-1,200.25"\n1,300',
        '"time","load"\n"0,5","-1200,25"\n"1","300"',
        "sep=|\ntime|load\n0.5|-1200.25\n1|300",
        "# time  load\n 0.5  -1.20025D3\n 1  300",
        "Test 7\nRate,5\n\nTIME\tLoad \n\n0.5\t\u22121 200.25\n# pause\n1\t300\n\t\nEnd of test",
        ",time,load,\n,0.5,-1200.25,\n,1,300,\n,,,",
        "time,load\n0.5,-1200.25\ntime,load\n1,+300",
    ],
)
def test_ways_of_writing_one_table(sheet, text):
    table = sheet(text)
    assert table.numbers("time").tolist() == [0.5, 1]
    assert table.numbers("load").tolist() == [-1200.25, 300]


@pytest.mark.parametrize(
    "header",
    ["t [s],sxx [kPa]", "t (s),sxx (kPa)", "t/s,sxx in kPa", "t_s,sxx_kPa", "t,sxx\ns,kPa"],
)
def test_units_in_headers(sheet, header):
    table = sheet(f"{header}\n1,2\n3,4")
    assert (table.names, unit_size(table, "sxx", "stress")) == (("t", "sxx"), 1e-3)


def test_a_row_of_units_does_not_overrule_the_header(sheet):
    table = sheet("a [Pa],b [Pa]\n-,MPa\n1,2")
    assert unit_size(table, "a", "stress") == 1e-6
    with pytest.raises(InputError, match="'Pa or MPa' is no unit"):
        unit_size(table, "b", "stress")


def test_an_ambiguous_number_is_settled_by_another_or_by_the_user(sheet):
    assert sheet("a;b\n1,250;0,5").numbers("a") == [1.25]
    assert sheet("a;b\n1.250;2", decimal="comma").numbers("a") == [1250]
    assert sheet("a;b\n1.250;2", decimal="point").numbers("a") == [1.25]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a;b\n1.250;2", "line 2, column 'a': '1.250' could be 1.250 or 1250"),
        ("a;b\n0,5;2\n0.5;3", "line 3.*Write all numbers alike"),
        ("a,b\n1,2\n1,5,3\n4,5", "line 3: there are 3 values"),
        ("a,b\n1,2\n#DIV/0!,3", "line 3.*is not a number"),
        ("a,b\n1,2\nnan,3", "line 3.*not a finite number"),
        ("a,b\n1,2\n3,4\nTotal,6", "row of totals"),
        ("1,5\n2,5", "one number or two"),
        ("just words", "no table of numbers"),
        ("x,y\n1,2", "no column 'a'. It has x, y"),
    ],
)
def test_refusals(sheet, text, cause):
    with pytest.raises(InputError, match=cause):
        sheet(text).numbers("a")


def test_blank_cells_and_per_cent_signs(sheet):
    table = sheet("a,b [%],c\n0.5%,0.5%,\n1%,1,2")
    assert (table.numbers("a").tolist(), table.numbers("b").tolist()) == ([0.005, 0.01], [0.5, 1])
    np.testing.assert_array_equal(table.numbers("c", blank=np.nan), [np.nan, 2])


def test_random_numbers_come_back_exactly_with_any_delimiter_and_mark(sheet):
    rng = np.random.default_rng(0)
    for delimiter, mark in [",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|,"]:
        values = rng.normal(size=(20, 3)) * 10.0 ** rng.integers(-9, 9, (20, 3))
        rows = [delimiter.join(repr(v).replace(".", mark) for v in row) for row in values.tolist()]
        table = sheet("\n".join([delimiter.join("abc"), *rows]))
        np.testing.assert_array_equal(np.transpose([table.numbers(c) for c in "abc"]), values)


@pytest.fixture
def book(tmp_path):
    made = openpyxl.Workbook()
    made.active.append(["Notes only"])
    for title, value in (("First", 0.004), ("Second", 0.008)):
        page = made.create_sheet(title)
        page.append(["time", "strain [%]"])
        page.append([1, value])
        page["B2"].number_format = "0.0%"
    made.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx"


def test_the_sheet_of_a_workbook_is_not_guessed(book):
    assert read_sheet(book, sheet="second").numbers("strain") == pytest.approx([0.8])
    with pytest.raises(InputError, match="'First', 'Second' all hold tables"):
        read_sheet(book)
    with pytest.raises(InputError, match="Did you mean 'First'"):
        read_sheet(book, sheet="Frist")


def test_workbooks_that_cannot_be_read(book, tmp_path, monkeypatch):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(99))
    with pytest.raises(InputError, match="Excel 97-2003"):
        read_sheet(tmp_path / "old.xls")
    with zipfile.ZipFile(tmp_path / "other.xlsx", "w") as archive:
        archive.writestr("a.txt", "1")
    with pytest.raises(InputError, match=r"no \.xlsx workbook"):
        read_sheet(tmp_path / "other.xlsx")
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="may unpack to"):
        read_sheet(book)
