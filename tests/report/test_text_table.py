from lcasim.model.text_table import format_table


def test_columns_are_aligned_on_the_side_asked_for():
    rows = [("weight", "example"), ("1/2", "a"), ("1/10", "bcd")]
    text = format_table(rows, right_aligned={0})
    assert text.splitlines() == ["weight  example", "   1/2  a", "  1/10  bcd"]


def test_a_cell_of_several_lines_stays_in_its_column_above_the_rule():
    rows = [("name", "mean\ncost"), ("a", "1")]
    text = format_table(rows, right_aligned={1}, gap=1, underline_header=True)
    assert text.splitlines() == ["name mean", "     cost", "---------", "a       1"]


def test_wide_and_combining_characters_are_measured_as_a_terminal_shows_them():
    rows = [("貪欲", "1"), ("e\u0301", "2"), ("abc", "3")]
    assert format_table(rows, gap=1).splitlines() == ["貪欲 1", "e\u0301    2", "abc  3"]


def test_a_table_without_rows_is_empty():
    assert format_table([]) == ""
