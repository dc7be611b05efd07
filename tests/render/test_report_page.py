import dcam_rdf as dcam
from dcam_rdf.render import report_page
from dcam_rdf.validation.digest import Digest
from tests.commands import run
from tests.render.browser import browser, needs_browser
from tests.samples import EXAMPLES, PREFIXES, saved

SCRIPT = "<script>document.title='hacked'</script><img src=x onerror=alert(1)>"
VISIBLE_ROWS = (
    "[...document.querySelectorAll('tbody tr')].filter(row => row.checkVisibility()).length"
)


@needs_browser
def test_the_page_in_a_browser(tmp_path):
    hostile = saved(
        tmp_path / "<b>.ttl",
        f'{PREFIXES} <javascript:alert(1)> dcterms:title "{SCRIPT}"^^xsd:date .',
    )
    report = tmp_path / "report.html"
    assert run("validate", hostile, EXAMPLES / "faulty.ttl", "--lint", "-o", report).exit_code == 1
    with browser(tmp_path / "profile") as page:
        page.open(report)
        text = page.value("document.body.textContent")
        assert (
            text.index("Does not conform")
            < text.index("1 of 2 records")
            < text.index("multiple-schemes")
        )
        for shown in (SCRIPT, "javascript:alert(1)", "<b>.ttl", "How to mend it"):
            assert shown in text
        assert page.value("[document.scripts.length, document.images.length]") == [1, 0]
        links = page.value("[...document.links].map(link => link.href)")
        assert set(links) == {"http://example.org/book"}
        assert page.value("document.title").startswith("Metadata report")
        shares = page.value(
            "[...document.querySelectorAll('.bar')].map(b => b.firstChild.offsetWidth / b.offsetWidth)"
        )
        assert [round(share, 1) for share in shares] == [0.5] * 5
        assert page.value(VISIBLE_ROWS) == 0
        page.value("document.querySelectorAll('summary').forEach(row => row.click())")
        assert page.value(VISIBLE_ROWS) == 4
        page.value("document.getElementById('filter').focus()")
        page.call("Input.insertText", text="DECEMBER")
        assert page.value(VISIBLE_ROWS) == 1
        requests = [
            e["params"]["request"]["url"]
            for e in page.events
            if e.get("method") == "Network.requestWillBeSent"
        ]
        assert requests == [report.as_uri()]


def test_a_hundred_thousand_findings_make_a_small_page():
    digest = Digest()
    for n in range(100_000):
        digest.add(dcam.Finding("pattern", "violation", f"value {n}", "a.xml", n))
    page = "".join(report_page.page(digest, "a.xml"))
    assert "20 of 100,000 are shown" in page
    assert "<th>Record" not in page
    assert len(page) < 20_000
