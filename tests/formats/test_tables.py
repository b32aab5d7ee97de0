"""Tables as spreadsheets, pandas, R, NumPy and ParaView save them."""

import itertools

import numpy as np
import pytest

POINTS = list(itertools.product((0, 0.5, 1), repeat=2))
BALANCE = {"Mesh/Refinements": 2, "Equation/Reaction": 1, "Boundary/Neumann": "all: 0"}
FORMS = {
    "plain": ("", "{x} {y} {f}"), "pandas": (",x,y,value", "{k},{x},{y},{f}"),
    "no names": (",0,1,2", "{k},{x},{y},{f}"), "index alone": ("", "{k},{x},{y},{f}"),
    "write.csv": ('"","y","x","f"', '"row {k}",{y},{x},{f}'),
    "write.table": ('"x" "y" "my f"', '"{k}" {x} {y} {f}'),
    "ParaView": ('"f","Points:0","Points:1","Points:2"', "{f},{x},{y},0"),
    "spreadsheet view": ("Point ID,f,Points_0,Points_1,Points_2,Points_Magnitude", "{k},{f},{x},{y},0,{x}"),
    "units": ("Y [m]  X (m)  flux [W / m2]", "  {y}   {x}   {f}"), "row of units": ("f,y,x\nK,m,m", "{f},{y},{x}"),
    "empty columns": (",x,,y,remark,f,,", ",{x},,{y},,{f},,"), "NumPy": ("# y x f", "{y} {x} {f} # a remark"),
    "text": ('site,x,y,"f, measured"', '"Well #{k}, north",{x},{y},{f}'), "aligned": ("x\ty\tf", "{x}\t\t{y}\t{f}"),
    "unit in the name": ("y_m,x_m,rain", "{y},{x},{f}"), "geographic": ("rain,Lat,Lon", "{f},{y},{x}"),
    "survey": ("Northing (m);Easting (m);h", "{y};{x};{f}"), "Fluent": ("y-coordinate x-coordinate v", "{y} {x} {f}"),
    "letters": ("y_site,x_site,f", "{y},{x},{f}"), "a value with a letter": ("a,b,v_x", "{x},{y},{f}"),
    "a value called lat": ("a,b,lat", "{x},{y},{f}"), "a year as a name": ("y,x,2024", "{y},{x},{f}"),
    "title with numbers": ("Rain on 12 March 2024\n\ny x f", "{y} {x} {f}"),
    "title in cells": ("Gauge,12,2024\ny,x,f", "{y},{x},{f}"), "title alone": ("Rain on 12 March 2024", "{x} {y} {f}"),
    "line breaks": ('site,y,x,"rain\n[mm]"', '"Well\n{k}",{y},{x},{f}'),
    "header with commas": ("# y,x,f", "{y} {x} {f}"), "header with blanks": ("# y x f", "{y},{x},{f}"),
    "names with blanks": ("x position y position rain", "{x} {y} {f}"),
    "unit of one": ("y,x,f\nm,m,1", "{y},{x},{f}"), "commas and blanks": ("", "{x} {y}, {f};"),
}


def table_of(header, row):
    return "\n".join([header] + [row.format(k=k, x=x, y=y, f=1.5 + 2 * x + 4 * x * y)
                                 for k, (x, y) in enumerate(POINTS)]) + "\n"


def solve(program, contents, entries={}):
    """The integral of the source, and u at a point that tells x from y."""
    run = program.solve(BALANCE | {"Equation/Source file": program.write("t.csv", contents)} | entries)
    return run["solution"]["u"]["integral"], program.field()[1][3]


@pytest.fixture
def expected(program):
    program.solve(BALANCE | {"Equation/Source": "1.5 + 2*x + 4*x*y"})
    return pytest.approx((3.5, program.field()[1][3]), rel=1e-9)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_function(program, expected, form):
    assert solve(program, table_of(*FORMS[form])) == expected


def test_any_encoding_separator_and_line_end(program, expected):
    text = table_of('"","y","x","T [°C]"', "{k},{y},{x},{f}")
    forms = [text.replace(",", mark).replace(".", point)
             for mark, point in ((",", "."), (" ", "."), (" ", ","), (";", "."), (";", ","), ("\t", "."),
                                 ("\t", ","))]
    for form, encoding, end in itertools.product(forms, ("utf-8-sig", "utf-16", "utf-16-be", "latin-1"),
                                                 ("\n", "\r\n", "\r")):
        assert solve(program, form.replace("\n", end).encode(encoding)) == expected


def test_several_columns_go_by_their_names(program, expected):
    text = table_of("x,y,heat flux [W],k,gaps", "{x},{y},{f},2,{k}").replace(",2,4", ",2,NA")
    assert solve(program, text, {"Equation/Source": "heat_flux*k/2"}) == expected
    assert "heat_flux, k, gaps" in program.stdout and "no effect" not in program.stdout
    assert solve(program, text, {"Equation/Source": 1, "Equation/Diffusion": "k"})[0] == pytest.approx(1)
    program.refuses({"Equation/Source file": "t.csv"}, "heat_flux, k, gaps")
    program.refuses({"Equation/Source file": "t.csv", "Equation/Source": "gaps"}, "t.csv:6", "NA")


@pytest.mark.parametrize("row, word", [("#DIV/0!,0.5,1", "#DIV/0!"), ("0,0.5,#N/A", "#N/A"),
                                       ('"#WERT!";0,5;1', "#WERT!"),
                                       ("#####,0.5,1", "#####"), ("0,0.5,", "finite"), ("0,nan,1", "finite"),
                                       ("0,0.5", "columns")])
def test_a_bad_row_is_named(program, row, word):
    lines = table_of("x,y,f", "{x},{y},{f}").splitlines()
    lines[2] = row
    program.refuses({"Equation/Source file": program.write("t.csv", "\n".join(lines))}, "t.csv:3", word)


def test_a_third_coordinate_must_not_vary_on_a_flat_mesh(program):
    program.refuses({"Equation/Source file": program.write("t.csv", table_of("x,y,z,f", "{x},{y},{k},{f}"))}, "varies")


@pytest.mark.parametrize("separator, decimal, thousands", [
    ("\t", ".", ","), (",", ".", ","), (",", ",", "."), (";", ",", "."), (";", ",", " "), (";", ".", "'")])
def test_marks_for_thousands_follow_from_the_decimal_mark(program, expected, separator, decimal, thousands):
    def cell(number):
        return '"' + f"{number:,g}".translate({ord(","): thousands, ord("."): decimal}) + '"'
    rows = [separator.join(map(cell, (x, y, 1000 * (1.5 + 2 * x + 4 * x * y)))) for x, y in POINTS]
    assert solve(program, "\n".join(rows), {"Equation/Source": "data/1000"}) == expected


@pytest.mark.parametrize("text, words", [
    ("0\t0\t1,300\n1\t1\t800", ["t.csv:1", "ambiguous"]), ("0;0;800\n1;1;1.300", ["t.csv:2", "ambiguous"]),
    ("0;0.5;1\n1;1;2,5", ["t.csv:2", "mixes decimal marks"]), ("x,y,f\n0,n/a,n/a\n0,1,1\n1,1,1", ["t.csv:2", "n/a"]),
    ("n/a n/a 1\n0 1 1\n1 1 1", ["t.csv:1", "n/a"]), ("x,y,f\n0,0\n0,1,1\n1,1,1", ["t.csv:3", "columns"]),
    ("x,y,f\n0,0,1,5\n1,1,2,5", ["t.csv:2", "4 cells", "3 names"]), ("x_m,x_km,y_m,f\n0,0,0,1\n1,1,1,1", ["x_km"]),
    ("y,x,f,remark\n0,0,1\n1,1,1", ["t.csv:2", "4 names"]),
    ("f,b,x\n1,0,0\n1,1,1", ["not y"]), ("0 0 1\n0 1 1\n1 0 1\n1 1 1\n0 0 2", ["listed twice"])])
def test_what_is_ambiguous_is_refused(program, text, words):
    program.refuses({"Equation/Source file": program.write("t.csv", text)}, *words)


def test_a_decimal_comma_between_blanks_on_a_line(program):
    entries = {"Mesh/Dimension": 1, "Mesh/Size": 3}
    for header in "x f\n", "":
        assert solve(program, header + "0 0,3\n1 1,4\n2 2,5\n3 3,6\n", entries)[0] == pytest.approx(3 * 1.95)
    assert solve(program, "site,x,f\nEast,0,9\nMid,1,0\nWest,3,0\n", entries | {"Mesh/Subdivisions": 3})[0] \
        == pytest.approx(4.5)


def rows_of(points):
    return "".join(f"{x!r},{y!r},{1.5 + 2 * x + 4 * x * y!r}\n" for x, y in np.asarray(points).tolist())


@pytest.mark.parametrize("noise, missing", [(1e-12, []), (1e-7, []), (0, [8]), (0, [1, 14, 15, 20]), (1e-12, [27])])
def test_a_grid_with_rounding_or_gaps_is_still_interpolated(program, noise, missing):
    random = np.random.default_rng(1)
    points = np.delete(list(itertools.product(np.linspace(0, 1, 6), [0, 0.001, 0.3, 0.4, 0.9, 1])), missing, axis=0)
    exact = solve(program, table_of(*FORMS["plain"]))
    rows = rows_of(random.permutation(points + noise * random.uniform(-1, 1, points.shape)))
    assert solve(program, rows + rows.splitlines()[0]) == pytest.approx(exact, rel=1e-9 + 10 * noise)


def test_a_table_must_cover_the_mesh(program):
    lattice = np.array(list(itertools.product(np.linspace(0, 1, 21), repeat=2)))
    scattered = np.random.default_rng(2).random((1000, 2))
    for points in lattice, scattered:
        assert solve(program, rows_of(points))[0] == pytest.approx(3.5, rel=0.02)
        x, y = points.T
        for part in x < 0.5, x + y < 1.05, (x < 0.5) | (y < 0.5):
            program.refuses(BALANCE | {"Equation/Source file": program.write("t.csv", rows_of(points[part]))},
                            "t.csv", "do not reach")
    strip = rows_of(list(itertools.product(range(21), np.arange(5) / 20)))
    program.refuses(BALANCE | {"Equation/Source file": program.write("t.csv", strip), "Mesh/Size": "20, 1"},
                    "do not reach")
