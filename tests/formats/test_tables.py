"""Tables as spreadsheets, pandas, R, NumPy and ParaView save them."""

import itertools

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
             for mark, point in ((",", "."), (" ", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","))]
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
