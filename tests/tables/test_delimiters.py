import pytest

from ptcc_lib.tables import read_table


def test_a_delimiter_outside_ascii_is_refused_with_advice_that_works(write):
    content = "date§a§b\n2020-01-01§1§2\n2020-01-02§3§4\n"
    folder = write({"odd.csv": content, "plain.csv": content.replace("§", ";")})
    with pytest.raises(ValueError, match="Replace it with a semicolon"):
        read_table(folder / "odd.csv", delimiter="§")
    assert read_table(folder / "plain.csv").to_numpy().tolist() == [[1, 2], [3, 4]]
