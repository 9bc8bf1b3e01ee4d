"""A student uploads a file in JupyterLab, and reads the verdict."""

import pytest

import teachstat as ts

pytestmark = pytest.mark.browser


def test_a_semicolon_file_gives_its_verdict_and_a_report_to_download(lab, tmp_path):
    file = tmp_path / "survie.csv"
    table = ts.datasets.poisons().drop(columns="poison")
    table.columns = ["$5 to $10 <b>", "durée"]
    file.write_bytes(table.to_csv(sep=";", decimal=",", index=False).encode("cp1252"))
    report = ts.check(ts.Model(table, "durée", by="$5 to $10 <b>"))

    with lab.open(lab.write("import teachstat as ts\nts.explore.workbench()")) as page:
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files(file)
        # The report on the crabs stays on the page until the report on the file replaces it.
        page.get_by_text("48 observations in 4 groups").first.wait_for()
        verdict = page.locator("details").filter(has_text="Notes on the tests")
        assert report.verdicts["equal_variance"].words in verdict.first.text_content()
        page.locator("td.teachstat-names", has_text="$5 to $10 <b>").first.wait_for()
        assert page.locator(".jp-OutputArea mjx-container").count() == 0

        with page.expect_download() as download:
            page.get_by_role("link", name="Download this report").click()
        assert download.value.suggested_filename == "survie-report.html"
        saved = download.value.path().read_text(encoding="utf-8")
        assert report.verdicts["equal_variance"].words in saved
