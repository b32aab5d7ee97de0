"""Nastran's bulk data, in the forms of its manual."""

import pytest

from support import meshes
from support.meshes import integral

GRIDS = [["GRID", k + 1, "", float(x), float(y), "0."] for k, (y, x) in enumerate(
    (y, x) for y in (0, 1) for x in (0, 1, 3, 7))]


def deck(program, cards, form="free", end="ENDDATA"):
    """Each form has its own way to go on in the next line."""
    lines = []
    for name, *fields in cards:
        count, width = (4, 16) if form == "large" else (8, 8)
        for at in range(0, max(len(fields), 1), count):
            head = {"large": name + "*" if at == 0 else "*", "marked": name if at == 0 else f"+M{at}"}.get(
                form, name if at == 0 else "")
            own = [str(field) for field in fields[at:at + count]]
            line = head.ljust(8) + "".join(field.rjust(width) for field in own)
            mark = f"+M{at + count}" if at + count < len(fields) else ""
            lines.append({"free": ",".join([head, *own]) + " $ a remark, with 1 comma", "tabs": "\t".join([head, *own]),
                          "marked": line.ljust(72) + mark}.get(form, line))
    return program.write("m.dat", "\n".join(["SOL 153", "CEND", "BEGIN BULK", "$ a deck", *lines, end]))


@pytest.mark.parametrize("form", ["small", "marked", "large", "free", "tabs"])
def test_each_form_of_fields_and_numbers(program, form):
    grids = [["GRID", 10 * k + 10, "", ("0.", ".2+1")[x], ("", "15.D-1")[y], ("-0.", "+10.-1")[z]]
             for k, (x, y, z) in enumerate(meshes.CORNERS[3])]
    path = deck(program, [["CHEXA", 1, 5, *range(10, 90, 10)], *grids, ["MAT1", 1, "2.+11"]], form)
    assert integral(program, path, "5: 1") == pytest.approx(3)


def test_thin_curved_cells_keep_their_shape(program):
    points, cells, volume = meshes.pipe("0 1 2 3 4 5 6 7 01 12 23 30 04 15 26 37 45 56 67 74".split())
    cards = [["GRID", k + 1, "", *point] for k, point in enumerate(points.tolist())]
    cards += [["CHEXA", k + 1, 1, *cell] for k, cell in enumerate((cells + 1).tolist())]
    meshes.assert_volume(program, deck(program, cards), volume)


def test_middle_nodes_may_be_left_out(program):
    cards = [*GRIDS, ["GRID", 9, "", .5, 1.3], ["CQUAD8", 1, 1, 1, 2, 6, 5, "", 0, 9, "", "", "", "", "", "30."]]
    meshes.assert_volume(program, deck(program, cards), 1.2)


def test_a_blank_property_is_the_number_of_the_element(program):
    def plate(first, last):
        return deck(program, GRIDS + [["CQUAD4", 1, first, 1, 2, 6, 5, "30.", ".1"], ["CQUAD4", 2, "", 2, 3, 7, 6],
                                      ["CQUAD4", 3, last, 3, 4, 8, 7]])
    assert integral(program, plate(7, 8), "7: 1; 2: 10; 8: 100") == pytest.approx(421)
    assert integral(program, plate("", ""), "untagged: 1") == pytest.approx(7)


def test_all_rods_count_and_springs_do_not(program):
    cards = GRIDS + [["CROD", 1, 1, 1, 2], ["CONROD", 2, 2, 3, 1, "1."], ["CTUBE", 3, 2, 3, 4], ["CBUSH", 4, 9, 4, 8],
                     ["CELAS2", 5, "1.", 1, 1], ["CONM2", 6, 1, "", "1."]]
    assert integral(program, deck(program, cards), "1: 1; untagged: 10; 2: 100") == pytest.approx(421)
    assert "CBUSH, CELAS2" in program.stdout


def test_a_deck_without_its_end(program):
    cards = GRIDS + [["CQUAD4", k, 1, k, k + 1, k + 5, k + 4] for k in (1, 2, 3)]
    assert integral(program, deck(program, cards, end=""), 1) == pytest.approx(7) and "ENDDATA" in program.stdout
    program.refuses({"Mesh/File": deck(program, cards[:-1], end="")}, "cut off")


@pytest.mark.parametrize("card, word", [
    (["GRID", 9, 2, "1.", "0.", "0."], "coordinate system"), (["RBE2", 9, 1, 123, 2], "RBE2"),
    (["INCLUDE 'more.bdf'"], "INCLUDE"), (["CBEND", 9, 1, 1, 2], "CBEND"), (["CQUADX", 9, 1, 2, 3, 7, 6], "CQUADX"),
    (["GRID", 9, "", "one"], "GRID,9,,ONE"), (["CROD", 9, 1, 1, 99], "GRID 99")])
def test_what_is_not_read_is_named(program, card, word):
    program.refuses({"Mesh/File": deck(program, GRIDS + [["CQUAD4", 1, 7, 1, 2, 6, 5], card])}, word)
