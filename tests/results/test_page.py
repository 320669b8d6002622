from promoter_sprt.results.page import page


def test_a_name_that_looks_like_a_number_stays_text_on_the_page(tmp_path):
    (tmp_path / "summary.csv").write_text("experiment,T\n2031.10,2.50\n1e3,1e3\n")
    html = page([str(tmp_path / "summary.csv")])
    assert "<td>2031.10</td><td>2.5</td>" in html
    assert "<td>1e3</td><td>1000</td>" in html
